package store

import (
	"slices"
	"unsafe"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/activity"
)

const (
	// Values may take one part in valueShare of the memory.
	valueShare = 8
	// Flows are dropped in batches of one part in batchShare of the memory, so that their list is seldom copied.
	batchShare = 16
	// maxExamples is how many of the first flows of each cause are never dropped,
	// so that a flood of one fault does not push out the proof of another.
	maxExamples = 64

	// recordOverhead and flowOverhead include the lists in which the views select and sort them.
	recordOverhead = int(unsafe.Sizeof(Entry{})) + 16
	flowOverhead   = int(unsafe.Sizeof(Flow{})) + 128
)

// keepToLimit drops the oldest of the records or of the flows, whichever take more.
func (s *Store) keepToLimit() {
	for s.log.size+s.flowMemory+s.values.size > s.memory {
		canDropFlows := s.droppable > s.memory/batchShare
		canDropRecords := len(s.log.sealed) > 0
		flowsGoFirst := s.flowMemory > s.log.size || !canDropRecords
		switch {
		case canDropFlows && flowsGoFirst:
			s.dropFlows()
		case canDropRecords:
			s.dropRecords()
		default:
			return
		}
	}
}

func (s *Store) dropRecords() {
	dropped := s.log.dropOldest()
	s.status.First += ID(len(dropped))
	for i := range dropped {
		if dropped[i].Kind == record.PDU {
			s.status.DroppedPDUs++
		}
	}
}

func (s *Store) dropFlows() {
	goal := s.droppable - s.memory/batchShare
	kept := slices.Clone(s.flows) // readers may hold the old list
	s.flows = slices.DeleteFunc(kept, func(flow *Flow) bool {
		if flow.droppable && s.droppable > goal {
			s.drop(flow)
		}
		return flow.state.Dropped
	})
}

// drop leaves only what the flow's remaining PDUs need: its number and its ends.
func (s *Store) drop(flow *Flow) {
	s.droppable -= flow.size()
	s.flowMemory -= flow.size()
	s.status.DroppedFlows++
	flow.state.Dropped = true
	flow.report = ""
	flow.activity = nil
	flow.traffic = nil
}

// noteEnded decides whether a flow that has ended may be dropped.
func (s *Store) noteEnded(flow *Flow, report *record.Report) {
	if len(report.Diagnoses) > 0 {
		cause := report.Diagnoses[0].Cause
		if s.examples[cause] < maxExamples {
			s.examples[cause]++
			return
		}
	}
	flow.droppable = true
	s.droppable += flow.size()
}

// size estimates the memory that a flow takes.
func (f *Flow) size() int {
	size := flowOverhead + len(f.report)
	if f.traffic != nil {
		size += int(unsafe.Sizeof(Traffic{}))
	}
	if f.activity != nil {
		size += activitySize(f.activity)
	}
	return size
}

func activitySize(a *activity.Flow) int {
	const histogram, name = 256, 96
	size := int(unsafe.Sizeof(*a)) + histogram
	size += cap(a.Times.Slots) * int(unsafe.Sizeof(activity.Slot{}))
	size += len(a.Changes) * (int(unsafe.Sizeof(activity.Change{})) + name)
	return size + len(a.Blocks)*name
}
