package s7

import "github.com/tpktdump/tpktdump/dissect/internal/proto"

// blockSlots is how many data blocks a pair remembers. It is prime, since programs number their blocks in tens and hundreds.
const blockSlots = 23

// reached is what reads and writes have reached, on any connection between two
// hosts. It refutes advice on PUT/GET and on optimized blocks. Other requests do
// not: status lists and S7comm-plus work whatever those settings are.
type reached struct {
	// blocks holds numbers of data blocks. Of those that share a slot, the latest stays.
	blocks   [blockSlots]uint16
	anything bool
}

// Size implements proto.Learned. It is small enough to go with the pair itself.
func (*reached) Size() int { return 0 }

// reachedBy returns what the flow's hosts have reached. Without TCP there is no pair, so the flow keeps its own.
func (s *session) reachedBy(flow *proto.Flow) *reached {
	if flow.Pair != nil {
		return proto.LearnedBy[reached](flow.Pair)
	}
	state := s.state()
	if state.reached == nil {
		state.reached = new(reached)
	}
	return state.reached
}

func (r *reached) add(it *item) {
	if it.area == dataBlock {
		r.blocks[it.db%blockSlots] = uint16(it.db)
	}
}

// addAll adds the items of a request, all of which have worked.
func (r *reached) addAll(request *pdu) {
	_, specs := request.jobSpecs()
	for len(specs) >= anyPointerSize && isAnyPointer(specs[:anyPointerSize]) {
		it := parseAnyPointer(specs)
		r.add(&it)
		specs = specs[anyPointerSize:]
	}
}

func (r *reached) hasBlock(db int) bool { return db != 0 && int(r.blocks[db%blockSlots]) == db }
