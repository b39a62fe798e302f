package cotp

import (
	"bytes"
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

func (s *Session) termsOf(out *proto.Out, t *tpdu) terms {
	read := terms{
		seen: t.fault == sound, class: int8(t.class()), format: t.detail & (extendedBit | noFlowControlBit),
		size: t.size(), preferred: t.preferredSize(), checksummed: t.parameter(checksumCode) != nil,
	}
	if value := t.parameter(optionsCode); value != nil {
		read.options, read.hasOptions = value[0], true
	}
	for _, octet := range t.parameter(alternativesCode) {
		read.alternatives |= 1 << (octet >> 4)
	}
	if t.class() > highestClass {
		if read.seen && s.carrier != RFC983 { // which ignores the class
			out.Report(badParameter, "%v for class %d, but the classes end at 4", t.kind, t.class())
		}
		read.seen, read.class = false, unknownClass
	}
	return read
}

// announce notes what a CR or CC says about its sender.
func (s *Session) announce(out *proto.Out, c *connection, t *tpdu) {
	own := &c.ends[out.From]
	if s.carrier != RFC983 {
		own.assign(t.srcRef)
		s.claim(out, t)
	}
	own.ackTime = time.Duration(bigEndian(t.parameter(ackTimeCode))) * time.Millisecond
	own.inactivity = time.Duration(bigEndian(t.parameter(inactivityCode))) * time.Millisecond
	if peer := &c.ends[out.From.Peer()]; peer.dts == 0 && !peer.window.known {
		peer.window.open(uint32(t.credit))
		peer.counting = true
	}
}

func (s *Session) request(out *proto.Out, c *connection, t *tpdu) {
	if c.requests++; c.requests > 1 {
		return
	}
	c.proposal = s.termsOf(out, t)
	if !c.confirmed {
		c.class = c.proposal.class
	}
	c.noteTSAPs(t)
	s.announce(out, c, t)
}

func (c *connection) noteTSAPs(t *tpdu) {
	c.callingTSAP, c.calledTSAP = bytes.Clone(t.parameter(callingTSAPCode)), bytes.Clone(t.parameter(calledTSAPCode))
}

func (s *Session) confirm(out *proto.Out, c *connection, t *tpdu) {
	if c.choice.seen || c.ended() {
		return // sent again, or it crossed a DR
	}
	c.state, c.confirmed, c.choice = open, true, s.termsOf(out, t)
	c.class = c.choice.class
	if c.requests == 0 {
		c.noteTSAPs(t)
	}
	s.announce(out, c, t)
	c.ends[record.Client].lastSent, c.ends[record.Server].lastSent = out.Time, out.Time // inactivity timers start here
	if s.carrier == RFC983 || s.flow.Ends == nil {
		return
	}
	// A preferred size counts only if both ends know the parameter, and the CC then says so.
	if size := max(c.choice.size, c.choice.preferred); c.choice.seen {
		c.maxSize = int(min(size, 1<<30))
	}
	if c.negotiated() && !out.Ahead {
		s.checkChoice(out, c)
	}
}

// allows reports whether a responder may choose a class (RFC 905 table 3).
func (p *terms) allows(class int8) bool {
	offered := p.alternatives | 1<<p.class
	if p.class >= 3 {
		offered |= 1 << 2
	}
	if offered&(1<<1) != 0 {
		offered |= 1 << 0
	}
	return class <= p.class && offered&(1<<class) != 0
}

func (s *Session) checkChoice(out *proto.Out, c *connection) {
	proposal, choice := &c.proposal, &c.choice
	if !proposal.allows(choice.class) {
		c.blamedFormat = true
		out.Report(classMismatch, "the CC chooses class %d, which a CR for class %d did not offer", choice.class, proposal.class)
		return
	}
	// The responder may lower the TPDU size but never raise it (RFC 905 §6.5.4).
	if proposed, chosen := max(proposal.size, proposal.preferred), max(choice.size, choice.preferred); proposed > 0 && chosen > proposed {
		out.Report(sizeIncreased, "the CC names a TPDU size of %d, but the CR proposed only %d", chosen, proposed)
	}
	if option := s.unproposedOption(proposal, choice); option != "" {
		c.blamedFormat = true
		out.Report(optionNotProposed, "the CC turns on %s, which the CR did not propose", option)
	}
}

func (s *Session) unproposedOption(proposal, choice *terms) string {
	format, options := choice.format&^proposal.format, choice.options&^proposal.options
	switch {
	case choice.class < 2:
		return ""
	case format&extendedBit != 0:
		return "extended formats"
	case format&noFlowControlBit != 0 && choice.class == 2 && !s.shared.Profile: // which has its own finding
		return "running without flow control"
	case options&noChecksumBit != 0 && choice.class == 4:
		return "running without checksums"
	case options&expeditedBit != 0 && proposal.hasOptions:
		return "expedited data"
	}
	return ""
}

// expeditedAgreed reports whether EDs are allowed. With no option parameter they
// are (RFC 905 §13.3.4), except in class 0 (RFC 1006 §5).
func (c *connection) expeditedAgreed() bool {
	wanted := func(t *terms) bool { return t.options&expeditedBit != 0 || !t.hasOptions && c.class != 0 }
	return wanted(&c.proposal) && wanted(&c.choice)
}

func (c *connection) checksumAgreed() bool {
	return c.class == 4 && c.choice.checksummed && (c.proposal.options|c.choice.options)&noChecksumBit == 0
}

// flowControlled reports whether credit limits the DTs.
func (c *connection) flowControlled() bool {
	return c.class > 2 || c.class == 2 && c.choice.format&noFlowControlBit == 0
}

// checkAgreement holds a TPDU against what the CR and CC settled.
func (s *Session) checkAgreement(out *proto.Out, c *connection, t *tpdu) {
	if c.class == 4 || s.carrier == Datagram {
		s.checkTiming(out, c, t)
	}
	if !c.choice.seen || c.state != open || s.carrier == RFC983 || s.flow.Ends == nil || t.kind == cr || t.kind == cc {
		return
	}
	if c.blamedFormat || t.fault != sound {
		return
	}
	if !c.permits(t) {
		c.blamedFormat = true
		out.Report(wrongFormat, "%v in %s, but the CC chose class %d in %s", t.kind, layoutNames[t.layout], c.class, layoutNames[c.layout()])
	} else if c.checksumAgreed() && t.parameter(checksumCode) == nil && t.parameter(atnChecksumCode) == nil {
		c.blamedFormat = true
		out.Report(missingChecksum, "%v with no checksum, but the CR and CC agreed on checksums", t.kind)
	}
}

var layoutNames = [...]string{short: "the short format", normal: "the normal format", extended: "the extended format", version1: ""}

// layout returns the agreed layout of DTs.
func (c *connection) layout() layout {
	switch {
	case c.class < 2:
		return short
	case c.choice.format&extendedBit != 0:
		return extended
	}
	return normal
}

func (c *connection) permits(t *tpdu) bool {
	switch {
	case t.layout == unnumbered || t.layout == c.layout():
		return true
	case c.class == 0:
		return t.kind == ed && t.layout == normal // RFC 1006 draws its ED both ways
	}
	return c.class == 1 && t.kind != dt && t.layout == normal
}
