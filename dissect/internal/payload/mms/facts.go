package mms

import (
	"net/netip"
	"slices"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/iec61850"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/pdu"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// Facts is what MMS knows of a flow.
type Facts struct {
	Work             Work
	Proposed, Agreed pdu.Limits

	// Control is the first command that failed.
	Control *ControlFailure
	// Denials lists the report control blocks that the client wanted and did not get.
	Denials []Denial
	// TookBlock is set if the client has enabled some block.
	TookBlock bool
	// Size is the first request that was turned down for a limit.
	Size *SizeFault
	// Excess is a PDU beyond an agreed limit, after which its receiver has not gone on as usual.
	Excess *SizeFault
	// MissingList is the look-up of a data set that does not exist, unless the client then defined one.
	MissingList *Refusal
}

// Layer implements proto.Facts.
func (*Facts) Layer() string { return "MMS" }

// Work counts what a flow did.
type Work struct {
	Reads, Writes, Commands, Reports uint64
	// Lookups counts the requests for names, types and identity.
	Lookups, Files, Others uint32
}

// Refusal is a request that got a no.
type Refusal struct {
	// What is the name that it asked about, or the request with its name.
	What            string
	Asked, Answered proto.Event
	// Problem may be none, as when a command fails after it was accepted.
	Problem pdu.Problem
	// Count includes the later ones of its kind.
	Count uint64
}

// ControlFailure is a select, operate or cancel that failed.
type ControlFailure struct {
	Refusal
	Step iec61850.Step
	// Explained is the LastApplError, which gives AddCause and Error.
	Explained       proto.Event
	AddCause, Error int
	// Late is set if the operate was accepted, and failed in its CommandTermination.
	Late bool
	// Worked is the latest operate on the same object, if that went well.
	Worked proto.Event
}

// Denial is a write to a report control block that was turned down as if another association held it.
type Denial struct {
	Refusal
	Attribute string
	// SeenTaken is the frame of a read that showed the block to be taken, and Owner what that named.
	SeenTaken uint64
	Owner     netip.Addr
	// SeenFree is the frame of a read that did not.
	SeenFree uint64
	// OwnHold is the frame in which this client took the block on another connection.
	OwnHold uint64
	// OwnHoldEnded is set if that connection has ended, though with no conclude.
	OwnHoldEnded bool
	// Obtained is when the client got the block after all.
	Obtained proto.Event
}

// SizeKind says which limit was met, and how.
type SizeKind uint8

// The kinds.
const (
	// AnswerDoesNotFit is an error in place of an answer.
	AnswerDoesNotFit SizeKind = iota + 1
	RequestTooLarge
	// AnswerTooLarge is an answer or a report that was sent all the same.
	AnswerTooLarge
	TooManyOutstanding
)

// SizeFault is a PDU or a request beyond an agreed limit.
type SizeFault struct {
	Refusal
	Kind SizeKind
	// By is the end that sent the request, or the PDU that was too large.
	By      record.Side
	Service int
	// Size is in octets or, for TooManyOutstanding, in requests. Each is 0 if it is not known.
	Size, Limit int

	invokeID uint32
}

// Proposed returns the limits in the initiate request.
func (s *Session) Proposed() pdu.Limits { return s.proposed }

// Facts returns a copy of what the session knows.
func (s *Session) Facts() *Facts {
	facts := &Facts{Work: s.work, Proposed: s.proposed, Agreed: s.agreed, MissingList: s.missingList}
	if s.controls != nil && s.controls.failure.Count > 0 {
		facts.Control = new(s.controls.failure)
	}
	if s.reports != nil {
		facts.Denials = slices.Clone(s.reports.denials)
		facts.TookBlock = s.reports.tookBlock
	}
	if s.sizes != nil && s.sizes.fault.Count > 0 {
		facts.Size = new(s.sizes.fault)
	}
	if s.sizes != nil && s.sizes.excess.Kind != 0 {
		facts.Excess = new(s.sizes.excess)
	}
	return facts
}
