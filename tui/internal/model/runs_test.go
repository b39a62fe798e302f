package model

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/tpktdump/tpktdump/tui/internal/store"
)

// folded spells what is left of some records. A letter is a shape, a dot an
// empty DT, and ! a record that is like no other; _ stands for a fold.
func folded(records string) string {
	var shapes []store.Shape
	for _, letter := range records {
		switch letter {
		case '.':
			shapes = append(shapes, store.EmptyDT)
		case '!':
			shapes = append(shapes, store.Unlike)
		default:
			shapes = append(shapes, store.Shape(letter))
		}
	}
	var left strings.Builder
	next := 0
	for _, run := range findRuns(shapes) {
		left.WriteString(records[next:run.start] + "_")
		next = run.end
	}
	return left.String() + records[next:]
}

func TestRuns(t *testing.T) {
	for records, want := range map[string]string{
		"":                               "",
		"QaQaQa":                         "QaQaQa",
		"QaQaQaQa":                       "Qa_Qa",
		"CcQaQaQaQaQaQ":                  "CcQa_QaQ",
		"QaQaQaQaQeQaQaQaQa":             "Qa_QaQeQa_Qa",
		"QaQaQaQa!QaQa":                  "Qa_Qa!QaQa",
		"QaRbQaRbQaRbQaRb":               "QaRb_QaRb",
		"QaQaQaQaRbQaQaQaQaRbQaQaQaQaRb": "QaQaQaQaRb_QaQaQaQaRb",
		"Qa.Q.aQa..Qa.Qa.":               "Qa._Qa.",
		"Q..a":                           "Q..a",
		"Q.....a...":                     "Q._a._",
		"!!!!!!!!":                       "!!!!!!!!",
		"Q!Q!Q!Q!Q!":                     "Q!Q!Q!Q!Q!",
	} {
		if folded(records) != want {
			t.Errorf("%s is folded to %s, want %s", records, folded(records), want)
		}
	}
}

func TestFoldsHideNothingNew(t *testing.T) {
	chance := rand.New(rand.NewPCG(5, 6))
	pieces := []string{"Qa", "Qa", "Qa", "Qa", "Qa", "Rb", ".", "...", "Qe", "!"}
	for range 500 {
		var records string
		for range chance.IntN(60) {
			records += pieces[chance.IntN(len(pieces))]
		}
		left := folded(records)
		if strings.Count(left, "!") != strings.Count(records, "!") {
			t.Fatalf("%s is folded to %s", records, left)
		}
		for _, shape := range []string{"Q", "a", "R", "b", "e"} {
			if strings.Contains(left, shape) != strings.Contains(records, shape) {
				t.Fatalf("%s is folded to %s", records, left)
			}
		}
	}
}
