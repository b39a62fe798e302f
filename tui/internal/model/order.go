package model

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/tui/internal/store"
)

// Key is what flows are sorted by.
type Key uint8

// The keys. From ByDuration on they put the greatest, or the worst, first.
const (
	ByNumber Key = iota
	ByStart
	ByClient
	ByServer
	ByProtocol
	ByDuration
	ByPDUs
	ByOctets
	ByResponse
	ByOutcome
	ByFindings
	ByHealth
)

// Order is an order of flows. Flows that are equal in it follow their numbers.
type Order struct {
	Key     Key
	Reverse bool
}

// Descending reports whether the greatest comes first.
func (o Order) Descending() bool {
	greatestFirst := o.Key >= ByDuration
	return greatestFirst != o.Reverse
}

var outcomeRanks = [...]uint64{record.Open: 0, record.Closed: 1, record.Unanswered: 2, record.Aborted: 3, record.Refused: 4}

// sorter sorts by keys that it reads once, because flows change while it works.
type sorter struct {
	store  *store.Store
	reader *store.Reader
	keyed  []keyedFlow
	texts  []string
}

type keyedFlow struct {
	number uint64 // the key, or its index in texts
	flow   *store.Flow
}

// sort sorts flows in place, unless it is cancelled, and counts those that are not healthy.
func (s *sorter) sort(flows []*store.Flow, order Order, cancelled func() bool) (troubled int, done bool) {
	s.keyed = slices.Grow(s.keyed[:0], len(flows))
	s.texts = s.texts[:0]
	defer func() { clear(s.keyed) }() // or dropped flows would stay in memory
	for i, flow := range flows {
		if i%checkEvery == 0 && cancelled() {
			return 0, false
		}
		state := s.store.State(flow)
		if state.Health != record.Healthy {
			troubled++
		}
		s.keyed = append(s.keyed, keyedFlow{number: s.key(order.Key, flow, &state), flow: flow})
	}
	if !s.sortKeys(order.Descending(), cancelled) {
		return 0, false
	}
	for i := range flows {
		flows[i] = s.keyed[i].flow
	}
	return troubled, true
}

func (s *sorter) sortKeys(descending bool, cancelled func() bool) (done bool) {
	compared := 0
	givenUp := false
	slices.SortFunc(s.keyed, func(a, b keyedFlow) int {
		compared++
		if compared%checkEvery == 0 && cancelled() {
			givenUp = true
		}
		if givenUp {
			return 0 // with all equal, the sort ends at once
		}
		return s.compare(a, b, descending)
	})
	return !givenUp
}

func (s *sorter) compare(a, b keyedFlow, descending bool) int {
	rank := cmp.Compare(a.number, b.number)
	if len(s.texts) > 0 {
		rank = strings.Compare(s.texts[a.number], s.texts[b.number])
	}
	switch {
	case rank == 0:
		return cmp.Or(cmp.Compare(a.flow.Number, b.flow.Number), cmp.Compare(a.flow.Serial, b.flow.Serial))
	case descending:
		return -rank
	default:
		return rank
	}
}

func (s *sorter) key(key Key, flow *store.Flow, state *store.State) uint64 {
	switch key {
	case ByStart:
		return uint64(state.Start)
	case ByClient:
		return s.text(flow.EndKey(record.Client))
	case ByServer:
		return s.text(flow.EndKey(record.Server))
	case ByProtocol:
		return s.text(string(output.AppendProtocol(nil, s.reader.Report(flow).Report)))
	case ByDuration:
		return uint64(max(state.Duration, 0))
	case ByPDUs:
		return state.PDUs
	case ByOctets:
		return state.Octets
	case ByResponse:
		return uint64(state.Response)
	case ByOutcome:
		return outcomeRanks[state.Outcome]
	case ByFindings:
		return findingsKey(state)
	case ByHealth:
		const healthShift = 40
		return uint64(state.Health)<<healthShift | findingsKey(state)
	default:
		return flow.Number
	}
}

// findingsKey ranks by the worst finding, and then by how many there are.
func findingsKey(state *store.State) uint64 {
	const severityShift = 32
	return uint64(state.Worst)<<severityShift | uint64(state.Findings)
}

func (s *sorter) text(text string) uint64 {
	s.texts = append(s.texts, text)
	return uint64(len(s.texts) - 1)
}
