package activity

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"
)

// randomSpans are spread evenly over the powers of ten from 50 µs to 50 s.
func randomSpans(random *rand.Rand, count int) []int64 {
	spans := make([]int64, count)
	for i := range spans {
		spans[i] = int64(float64(50*time.Microsecond) * math.Pow(10, 6*random.Float64()))
	}
	return spans
}

func TestPercentilesAreNearTheExactOnes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		spans := randomSpans(random, 1+random.IntN(1<<random.IntN(11)))
		var whole, merged Histogram
		var parts [3]Histogram
		for _, span := range spans {
			whole.Add(span)
			parts[random.IntN(len(parts))].Add(span)
		}
		for i := range parts {
			merged.Merge(&parts[i])
		}
		slices.Sort(spans)
		if merged.Count != uint64(len(spans)) || merged.Shortest != spans[0] || merged.Longest != slices.Max(spans) {
			t.Fatalf("%d spans are merged to %d, from %d to %d", len(spans), merged.Count, merged.Shortest, merged.Longest)
		}

		tolerance := 0.07
		if len(spans) <= exactSpans {
			tolerance = 0
		}
		for _, percent := range []uint64{1, 50, 95, 100} {
			exact := spans[int(math.Ceil(float64(len(spans))*float64(percent)/100))-1]
			got := whole.Percentile(percent)
			if math.Abs(float64(got-exact)) > tolerance*float64(exact) || merged.Percentile(percent) != got {
				t.Fatalf("%d%% of %d spans: got %d, merged %d, want %d", percent, len(spans), got, merged.Percentile(percent), exact)
			}
		}
	}
}

func TestPercentilesAtTheEdges(t *testing.T) {
	if got := new(Histogram).Percentile(50); got != 0 {
		t.Errorf("of nothing: %d", got)
	}
	for _, span := range []int64{0, 1, int64(time.Hour), math.MaxInt64} {
		var h Histogram
		for range 100 {
			h.Add(span)
		}
		if got := h.Percentile(50); got != span {
			t.Errorf("of a hundred times %d: %d", span, got)
		}
	}
}

func TestFullBucketsKeepTheirProportions(t *testing.T) {
	var h Histogram
	for i := range 100 {
		h.Add(int64(time.Millisecond) << (i / 90 * 10)) // a tenth are slow
	}
	for range 25 {
		var same Histogram
		same.Merge(&h)
		h.Merge(&same)
	}
	h.Merge(&Histogram{Count: 1, Shortest: h.Shortest, first: bucketOf(h.Shortest), buckets: []uint32{math.MaxUint32 / 2}})
	median, worst := h.Percentile(50), h.Percentile(99)
	if median > int64(2*time.Millisecond) || worst < int64(900*time.Millisecond) {
		t.Errorf("median %d, 99th percentile %d", median, worst)
	}
}

func TestSlotsLoseNoAnswer(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	var short, long Times
	var total, last int64
	for i, waited := range randomSpans(random, 5000) {
		times, at := &short, random.Int64N(int64(time.Second))
		if i%2 == 0 {
			times, at = &long, random.Int64N(int64(24*time.Hour))
		}
		times.Add(at, waited)
		total += waited
		last = max(last, at)
	}
	short.Merge(&long)

	var sum Slot
	for i, slot := range short.Slots {
		sum.absorb(slot)
		if i > 0 && slot.Start < short.Slots[i-1].Start+short.Width() {
			t.Fatalf("slot %d overlaps the one before", i)
		}
	}
	if sum.Count != 5000 || sum.Total != total || sum.Longest != short.Longest || len(short.Slots) > maxSlots {
		t.Errorf("%d slots hold %+v", len(short.Slots), sum)
	}
	if early := last - short.LastSlotStart(); early < 0 || early >= short.Width() {
		t.Errorf("the last slot starts %d before the last answer", early)
	}
}

func TestPhrases(t *testing.T) {
	var many []string
	for i := range maxChanges + 4 {
		many = append(many, fmt.Sprint("DB", i))
	}
	for want, objects := range map[string][]string{
		"wrote":                              {""},
		"wrote (2 times)":                    {"", ""},
		"wrote DB0, DB1":                     many[:2],
		"wrote DB0 (2 times)":                {"DB0", "DB0"},
		"wrote DB0, DB1 and 3 more":          many[:5],
		"wrote DB0, DB1 and more (20 times)": many,
	} {
		var flow Flow
		for i, object := range objects {
			flow.AddChange(Wrote, []byte(object), uint64(i), 0)
		}
		if got := ByAction(flow.Changes)[0].Phrase(2); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestANewActionFindsRoomAfterManyWrites(t *testing.T) {
	var flow Flow
	for i := range 1000 {
		flow.AddChange(Wrote, fmt.Append(nil, i), uint64(i), 0)
	}
	flow.AddChange("downloaded", []byte("OB1"), 1000, 0)
	actions := ByAction(flow.Changes)
	if len(flow.Changes) != maxChanges+2 || actions[0].Count != 1000 || actions[1].Phrase(1) != "downloaded OB1" {
		t.Errorf("%d entries: %+v", len(flow.Changes), actions)
	}
}

func TestCloneIsLeftAlone(t *testing.T) {
	var flow Flow
	add := func() {
		flow.AddChange(Wrote, nil, 1, 0)
		flow.Times.Add(0, 1)
	}
	add()
	clone := flow.Clone()
	add()
	if clone.Changes[0].Count != 1 || clone.Times.Slots[0].Count != 1 {
		t.Errorf("%+v", clone)
	}
}
