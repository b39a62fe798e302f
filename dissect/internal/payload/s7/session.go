package s7

import (
	"math"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/contract"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/exchange"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// Jobs and user data are numbered apart.
const (
	jobSpace = iota
	userDataSpace
)

// session follows one flow. It is all that an idle connection holds, so it is kept small.
type session struct {
	setupAsked, setupAnswered proto.Event
	reads, writes             uint64
	// rare is nil until it is needed.
	rare *rareState

	pduSize, largestPDU, waitingPDU uint16
	maxJobs                         uint8
	setupBy                         record.Side
}

type rareState struct {
	Incidents
	setupAnswerLost bool
	// unfilledWrite is the frame of the latest write that lacked a fill octet.
	unfilledWrite uint64
	// uploadIsHarmless is set while a block is uploaded that is known not to hold the CPU's password.
	uploadIsHarmless bool
	// reached is set once a request has failed. places has at most one for each service and return code.
	reached       *reached
	places        []Place
	subscriptions subscriptions
	statusList    statusListParts
}

func (s *session) state() *rareState {
	if s.rare == nil {
		s.rare = new(rareState)
	}
	return s.rare
}

// Continues implements contract.Session.
func (*session) Continues(tsdu []byte) bool { return tsdu[0] == protocolID }

// Decode implements contract.Session.
func (s *session) Decode(out *proto.Out, unit contract.Unit) bool {
	tsdu := unit.Octets
	var m message
	if !m.parse(tsdu) {
		s.decodeForeign(out, unit)
		return false
	}
	if out.Extras.Mask && m.role == request {
		s.maskRequest(out, &m)
	}
	var list statusList
	switch m.role {
	case request:
		s.addRequest(out, unit, &m)
	case answer:
		s.matchAnswer(out, unit, &m)
		list = s.joinStatusList(out, &m)
	case push:
		s.followPush(unit.Log, &m)
	}
	if out.Detailed {
		m.describe(out, tsdu, list)
	}

	fault := ""
	if m.service == read || m.service == write {
		fault = s.followAccess(out, unit.Log, &m)
	} else {
		s.followOther(out, unit.Log, &m)
	}
	if out.WantValues {
		m.emitValues(out)
	}
	switch {
	case len(tsdu) < m.size():
		fault = "is shorter than its header says"
	case m.kind() == userData && len(m.params) < shortParamsSize:
		fault = "has too few parameters for user data"
	}
	if fault != "" && unit.MustParse {
		out.Report(malformed, "the S7comm PDU %s", fault)
	}
	return fault == ""
}

func (s *session) decodeForeign(out *proto.Out, unit contract.Unit) {
	if unit.MustParse {
		out.Report(malformed, "a TSDU of %d octets has no valid S7comm header", len(unit.Octets))
	}
	if !s.awaitsSetupFrom(out.From) {
		return
	}
	state := s.state()
	switch {
	case out.Partial:
		state.setupAnswerLost = true
	case !state.ForeignAnswer.Happened():
		state.ForeignAnswer = out.Now()
	}
}

func (s *session) awaitsSetupFrom(from record.Side) bool {
	return s.setupAsked.Happened() && !s.setupAnswered.Happened() && from != s.setupBy
}

func keyOf(m *message, channel uint16) exchange.Key {
	key := exchange.Key{Protocol: pairing, ID: uint32(m.ref()), Channel: channel, Space: jobSpace}
	if m.kind() == userData {
		key.Space = userDataSpace
	}
	return key
}

func (s *session) addRequest(out *proto.Out, unit contract.Unit, m *message) {
	r := unit.Log.AddRequest(out, keyOf(m, unit.Channel), int(m.service), m.subject(out, unit.Octets))
	group := m.service.group()
	switch {
	case m.service == setup:
		unit.Log.MarkManagement(r)
		s.askSetup(out)
	case group == sendGroup || group == ncGroup || group == routingGroup:
		r.MayGoUnanswered() // not every part of these is acknowledged
	case m.kind() == job:
		s.checkParallelJobs(out, m, r)
	}
	if r.Outstanding == 1 {
		s.waitingPDU = 0
	}
}

func (s *session) askSetup(out *proto.Out) {
	if !s.setupAsked.Happened() && !s.setupAnswered.Happened() {
		s.setupAsked = out.Now()
		s.setupBy = out.From
	}
	if out.Ahead {
		s.state().setupAnswerLost = true
	}
}

// checkParallelJobs checks a job against those that still wait.
func (s *session) checkParallelJobs(out *proto.Out, m *message, r *exchange.Request) {
	if r.ReusesID {
		s.state().RefReused.add(out, m, m.ref())
		out.Report(refReused, "PDU reference %d is that of another job, which still waits for its answer", m.ref())
	}
	if s.maxJobs == 0 || r.Outstanding <= s.maxJobs || out.From != s.setupBy {
		return
	}
	incident := &s.state().TooManyJobs
	incident.add(out, m, int(r.Outstanding))
	incident.Number = max(incident.Number, int(r.Outstanding))
	if incident.Count == 1 {
		out.Report(tooManyJobs, "%d jobs wait for their answers, but the set-up allows %d", r.Outstanding, s.maxJobs)
	}
}

// add counts a message that shows the trouble, and reports whether it is the first.
func (i *Incident) add(out *proto.Out, m *message, number int) bool {
	i.Count++
	i.Last = out.Now()
	if i.Count > 1 {
		return false
	}
	i.Number = number
	i.Request = m.name()
	if m.role == request {
		i.Asked = out.Now()
		return true
	}
	i.Answered = out.Now()
	if m.request != nil {
		i.Asked = m.request.Asked
	}
	return true
}

func (s *session) matchAnswer(out *proto.Out, unit contract.Unit, m *message) {
	key := keyOf(m, unit.Channel)
	m.request = unit.Log.MatchAnswer(out, key, int(m.service))
	if m.request == nil && m.kind() != userData && len(m.params) == 0 {
		key.Space = userDataSpace // a bare ack also turns down user data
		m.request = unit.Log.MatchAnswer(out, key, int(m.service))
	}
	if m.request != nil && m.request.Service != exchange.AnyService {
		m.service = service(m.request.Service)
		if !m.request.Ambiguous {
			m.asked.parse(m.request.Subject)
		}
	}
	if out.Extras.Mask {
		s.maskAnswer(out, m)
	}
}

func (s *session) followPush(log *exchange.Log, m *message) {
	if m.service == unknownService {
		return // cut short, so it may have any role
	}
	log.CountUnsolicited()
	if m.service.isSubscription() && s.rare != nil {
		m.asked = s.rare.subscriptions.find(m)
	}
}

// followOther follows all but reads and writes.
func (s *session) followOther(out *proto.Out, log *exchange.Log, m *message) {
	if m.role == request && m.service.changesDevice() {
		log.MarkChange(out)
	}
	if m.role != answer {
		return
	}
	switch m.service {
	case setup:
		s.answerSetup(out, m)
	case enterPassword:
		s.answerPassword(out, m)
	}
	if m.errorCode() != 0 {
		s.reportError(out, log, m)
		return
	}
	switch {
	case m.service.isSubscription():
		s.state().subscriptions.add(out, m)
		s.checkResults(out, log, m)
	case m.service == unsubscribe && s.rare != nil:
		s.rare.subscriptions.cancel(m)
	case m.request != nil:
		m.noteChange(out)
	}
}

func (s *session) answerSetup(out *proto.Out, m *message) {
	// A client may try again with other values, so only a yes is final.
	refusedBefore := s.rare != nil && s.rare.SetupError != 0
	if !s.setupAnswered.Happened() || refusedBefore {
		s.setupAnswered = out.Now()
		s.setupBy = out.From.Peer()
		if m.errorCode() != 0 || refusedBefore {
			s.state().SetupError = m.errorCode()
			s.state().SetupReason = string(appendError(nil, m.errorCode()))
		}
	}
	if m.errorCode() == 0 && len(m.params) >= setupParamsSize {
		s.pduSize = uint16(be16(m.params[pduSizeOffset:]))
		s.maxJobs = uint8(min(be16(m.params[jobsCallingOffset:]), math.MaxUint8))
	}
}

func (s *session) answerPassword(out *proto.Out, m *message) {
	state := s.state()
	state.PasswordTried = out.Now()
	if m.errorCode() == 0 {
		state.PasswordAccepted = out.Now()
	}
}

// Lost implements contract.Session.
func (s *session) Lost(from record.Side) {
	if s.awaitsSetupFrom(from) {
		s.state().setupAnswerLost = true
	}
}

// End implements contract.Ender.
func (s *session) End(out *proto.Out) {
	if s.rare != nil {
		s.rare.subscriptions.release(out.Flow.Memory)
		s.rare.statusList.reset(out.Flow.Memory)
	}
}

// Amend implements contract.Session.
func (s *session) Amend(status *proto.Status) {
	facts := &Facts{
		Reads:      s.reads,
		Writes:     s.writes,
		PDUSize:    int(s.pduSize),
		MaxJobs:    int(s.maxJobs),
		LargestPDU: int(s.largestPDU),
		WaitingPDU: int(s.waitingPDU),
	}
	setup := proto.Setup{By: s.setupBy, Asked: s.setupAsked, Answered: s.setupAnswered}
	if s.rare != nil {
		s.rare.addTo(facts)
		setup.Refused = s.rare.SetupError != 0
		setup.AnswerLost = s.rare.setupAnswerLost
	}
	if status.Requests.Answered > 0 && !setup.Answered.Happened() {
		setup.AnswerLost = true // the connection works all the same
	}
	contract.AddLayer(status, proto.LayerFacts{Setup: setup, Own: facts})
}

func (r *rareState) addTo(facts *Facts) {
	facts.Incidents = r.Incidents
	if r.reached == nil {
		return
	}
	facts.AccessWorks = r.reached.anything
	for _, place := range r.places {
		place.BlockWorks = place.BlockWorks || r.reached.hasBlock(place.DB)
		facts.Places = append(facts.Places, place)
	}
}
