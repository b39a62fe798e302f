package output

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output/cells"
	"github.com/tpktdump/tpktdump/internal/report"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

// How many problems are printed.
const (
	// Up to fewProblems are all printed in full.
	fewProblems = 4
	// Of more, the worst of each kind stands for its kind: fullKinds of them
	// in full, and briefKinds on a line each.
	fullKinds  = 3
	briefKinds = 5
)

const problemIndent = "   "

func (t *reportText) problems() {
	if len(t.report.Problems) <= fewProblems {
		for i, p := range t.report.Problems {
			t.problem(i+1, p)
		}
		return
	}

	kinds := t.report.Kinds()
	var firstCut *report.Problem
	number := 1
	for i, kind := range kinds[:min(len(kinds), fullKinds+briefKinds)] {
		cut := kind
		if i < fullKinds {
			t.problem(number, kind[0])
			number++
			cut = kind[1:]
		}
		if i == fullKinds {
			t.blankLine()
		}
		if len(cut) == 0 {
			continue
		}
		t.briefProblems(number, cut, i < fullKinds)
		number += len(cut)
		if firstCut == nil {
			firstCut = cut[0]
		}
	}
	t.pointToProblems(len(t.report.Problems)+1-number, firstCut)
}

func (t *reportText) problem(number int, p *report.Problem) {
	t.blankLine()
	t.wrap(t.colors.ofHealth(p.Health), fmt.Sprintf("%d. ", number), fmt.Sprintf("%s (%s)", problemTitle(p), p.Cause.ID))
	where := p.Where()
	if p.Device != nil && p.Device.Name != "" {
		where += " (" + cells.UTF8.Fit(p.Device.Name, nameWidth) + ")"
	}
	if p.Flows > 0 {
		where += ", " + cause.Counted(p.Flows, "flow", "flows")
	}
	t.wrap("", problemIndent, where+", since "+t.clock(p.Since))
	t.wrap("", problemIndent, p.Text)
	t.wrap("", problemIndent+"Try: ", p.Advice)

	var proof []string
	if p.Suspect != record.NoSuspect {
		proof = append(proof, "Suspect: the "+p.Suspect.String()+".")
	}
	if len(p.Frames) > 0 {
		proof = append(proof, "Frames: "+joinNumbers(p.Frames)+".")
	}
	t.wrap(t.colors.faint, problemIndent, strings.Join(proof, " "))
}

func problemTitle(p *report.Problem) string {
	return strings.ToUpper(p.Health.String()) + ": " + p.Cause.Title
}

func joinNumbers(numbers []uint64) string {
	texts := make([]string, len(numbers))
	for i, number := range numbers {
		texts[i] = strconv.FormatUint(number, 10)
	}
	return strings.Join(texts, ", ")
}

// briefProblems prints problems of one kind on one line, with as many of their servers as fit.
func (t *reportText) briefProblems(number int, problems []*report.Problem, followsFull bool) {
	lead := fmt.Sprintf("%d. ", number)
	if len(problems) > 1 {
		lead = fmt.Sprintf("%d-%d. ", number, number+len(problems)-1)
	}
	title := problemTitle(problems[0])
	if followsFull {
		title = "The same cause"
	}
	var text string
	var servers []string
	for _, p := range problems {
		servers = append(servers, p.At())
		longer := title + " at " + cause.Listed(servers)
		left := len(problems) - len(servers)
		if left > 0 {
			longer = fmt.Sprintf("%s at %s and %d more", title, strings.Join(servers, ", "), left)
		}
		if text != "" && len(lead)+len(longer) > reportWidth {
			break
		}
		text = longer
	}
	t.wrap(t.colors.ofHealth(problems[0].Health), lead, text)
}

// pointToProblems counts those that got no line, and says how to see what was cut. firstCut is not nil.
func (t *reportText) pointToProblems(unlisted int, firstCut *report.Problem) {
	sentence := "--json has all in full"
	if unlisted > 0 {
		sentence = cause.Counted(unlisted, "more problem", "more problems") + ". " + sentence
	}
	if firstCut.Flows == 0 { // filters select flows
		t.wrap(t.colors.faint, "", sentence+".")
		return
	}
	t.hint(t.colors.faint, sentence+"; for one host, add", fmt.Sprintf("-Y '%s'", firstCut.HostFilter()))
}
