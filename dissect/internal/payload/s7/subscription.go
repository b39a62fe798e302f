package s7

import "github.com/tpktdump/tpktdump/dissect/internal/proto"

// subscription is a request for cyclic data that the CPU has accepted.
type subscription struct {
	// job is the number that the CPU gave it, and repeats with its data.
	job byte
	// request is a copy of the PDU; it is empty once the subscription has ended.
	request []byte
}

// subscriptionSize is about what a subscription takes, its request aside.
const subscriptionSize = 32

// subscriptions holds those of one flow: at most one for each job number, as far as the budget goes.
type subscriptions struct {
	jobs   []subscription
	charge int
}

func (s *subscriptions) job(number byte) *subscription {
	for i := range s.jobs {
		if s.jobs[i].job == number {
			return &s.jobs[i]
		}
	}
	return nil
}

// add keeps the request that m accepts, in place of any with the same job number.
func (s *subscriptions) add(out *proto.Out, m *message) {
	if m.kind() != userData || len(m.params) < shortParamsSize {
		return
	}
	number := m.params[sequenceOffset]
	known := s.job(number)
	if known != nil {
		known.request = known.request[:0]
	}
	if m.asked.header == nil {
		return
	}

	request := m.request.Subject
	if known == nil || cap(known.request) < len(request) {
		known = s.makeRoom(out, number, len(request))
	}
	if known != nil {
		known.request = append(known.request, request...)
	}
}

// makeRoom returns the job's subscription with room for a request of that size, or nil.
func (s *subscriptions) makeRoom(out *proto.Out, number byte, size int) *subscription {
	known := s.job(number)
	needed := subscriptionSize + size
	if known != nil {
		needed = size - cap(known.request)
	}
	if !out.Flow.Memory.Names.Take(needed) {
		out.Report(subscriptionsFull, "there is no room to keep the addresses of cyclic job %d", number)
		return nil
	}
	s.charge += needed
	if known == nil {
		s.jobs = append(s.jobs, subscription{job: number})
		known = &s.jobs[len(s.jobs)-1]
	}
	known.request = make([]byte, 0, size)
	return known
}

// cancel forgets the subscription whose end m confirms.
func (s *subscriptions) cancel(m *message) {
	const jobOffset = 1 // after a function code
	content := m.asked.userContent()
	if len(content) <= jobOffset {
		return
	}
	known := s.job(content[jobOffset])
	if known != nil {
		known.request = known.request[:0]
	}
}

// find returns the request for the cyclic data in m, or an empty PDU. The capture
// may have missed a change to the subscription, so the data must fit it.
func (s *subscriptions) find(m *message) pdu {
	var request pdu
	known := s.job(m.params[sequenceOffset])
	if known == nil || !request.parse(known.request) || !fits(&request, &m.pdu) {
		return pdu{}
	}
	return request
}

func fits(request, data *pdu) bool {
	count, specs := request.subscriptionSpecs()
	given, values, ok := data.cyclicValues()
	if !ok || given != count {
		return false
	}
	for range count {
		var spec []byte
		spec, specs = nextSpec(specs)
		result := values.next()
		if len(result.value) > 0 && !fitsSpec(spec, result.value) {
			return false
		}
	}
	return true
}

func fitsSpec(spec, value []byte) bool {
	areas := areaSpecs(spec)
	if len(areas) > 0 {
		return areaResults(value).fit(areas)
	}
	size := valueSize(spec)
	return size == 0 || size == len(value)
}

func (s *subscriptions) release(budget *proto.Budget) {
	budget.Names.Return(s.charge)
	*s = subscriptions{}
}
