package dissect

import (
	"slices"
	"testing"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

type names struct{ size int }

func (n *names) Size() int { return n.size }

// retire adds an idle pair that has learned so many octets of names.
func retire(a *Analyzer, key pairKey, learned int) *hostPair {
	pair := &hostPair{past: &past{key: key}}
	pair.past.entry.Item = pair
	a.budget.Names.Take(learned)
	proto.LearnedBy[names](&pair.Pair).size = learned
	a.pairs.pairs[key] = pair
	a.retirePair(pair)
	return pair
}

func TestTheOldestIdlePairsForgetTheirNames(t *testing.T) {
	a := New(Options{}, func(*record.Record) {})
	tenth := a.budget.Names.Limit() / 10
	var pairs []*hostPair
	for key := range pairKey(4) {
		pairs = append(pairs, retire(a, key, tenth))
	}
	a.pairs.leaveRoomToLearn(&a.budget)

	var sizes []int
	for _, pair := range pairs {
		sizes = append(sizes, pair.Size())
	}
	if !slices.Equal(sizes, []int{0, 0, tenth, tenth}) || !a.budget.Names.Take(8*tenth) {
		t.Errorf("the pairs keep %v", sizes)
	}
}

func TestIdlePairsAreBounded(t *testing.T) {
	a := New(Options{}, func(*record.Record) {})
	for key := range pairKey(maxIdlePairs + 10) {
		retire(a, key, 1)
	}
	if len(a.pairs.pairs) != maxIdlePairs || a.pairs.idleLearned != maxIdlePairs || a.pairs.pairs[9] != nil {
		t.Errorf("%d pairs hold %d octets", len(a.pairs.pairs), a.pairs.idleLearned)
	}
}
