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

// The keys. Counts, spans and trouble put the greatest first.
const (
	ByNumber Key = iota
	ByStart
	ByDuration
	ByClient
	ByServer
	ByProtocol
	ByPDUs
	ByOctets
	ByOutcome
	ByFindings
	ByTrouble
)

// Order is an order of flows. Flows that are equal in it follow their numbers.
type Order struct {
	Key     Key
	Reverse bool
}

// Descending reports whether the greatest comes first.
func (o Order) Descending() bool {
	return (o.Key == ByDuration || o.Key >= ByPDUs) != o.Reverse
}

// A flow's trouble is the weight of its outcome plus that of its worst finding.
var (
	outcomeWeight  = [...]uint64{record.Open: 0, record.Closed: 0, record.Unanswered: 4, record.Aborted: 5, record.Refused: 8}
	severityWeight = [...]uint64{record.Note: 1, record.Warning: 3, record.Error: 7}
)

func trouble(state *store.State) uint64 {
	if state.Findings == 0 {
		return outcomeWeight[state.Outcome]
	}
	return outcomeWeight[state.Outcome] + severityWeight[state.Worst]
}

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

// sort sorts flows in place, unless it is cancelled, and counts those with worse than a note.
func (s *sorter) sort(flows []*store.Flow, order Order, cancelled func() bool) (troubled int, done bool) {
	s.keyed, s.texts = slices.Grow(s.keyed[:0], len(flows)), s.texts[:0]
	for i, flow := range flows {
		if i%checkEvery == 0 && cancelled() {
			return 0, false
		}
		state := s.store.State(flow)
		if trouble(&state) > severityWeight[record.Note] {
			troubled++
		}
		s.keyed = append(s.keyed, keyedFlow{s.key(order.Key, flow, &state), flow})
	}
	compared, descending := 0, order.Descending()
	done = true
	slices.SortFunc(s.keyed, func(a, b keyedFlow) int {
		if compared++; !done || compared%checkEvery == 0 && cancelled() {
			done = false
			return 0 // with all equal, the sort ends at once
		}
		return s.compare(a, b, descending)
	})
	for i := range flows {
		flows[i] = s.keyed[i].flow
	}
	return troubled, done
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
	}
	return rank
}

func (s *sorter) key(key Key, flow *store.Flow, state *store.State) uint64 {
	switch key {
	case ByStart:
		return uint64(state.Start)
	case ByDuration:
		return uint64(max(state.Duration, 0))
	case ByClient:
		return s.text(flow.EndKey(record.Client))
	case ByServer:
		return s.text(flow.EndKey(record.Server))
	case ByProtocol:
		return s.text(string(output.AppendProtocol(nil, s.reader.Report(flow).Report)))
	case ByPDUs:
		return state.PDUs
	case ByOctets:
		return state.Octets
	case ByOutcome:
		return outcomeWeight[state.Outcome]<<8 | uint64(state.Outcome)
	case ByFindings:
		return uint64(state.Worst)<<32 | uint64(state.Findings)
	case ByTrouble:
		return trouble(state)<<32 | uint64(state.Findings)
	default:
		return flow.Number
	}
}

func (s *sorter) text(text string) uint64 {
	s.texts = append(s.texts, text)
	return uint64(len(s.texts) - 1)
}
