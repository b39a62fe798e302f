package s7

import "github.com/tpktdump/tpktdump/dissect/internal/proto"

// Facts is what an S7 connection tells the diagnosis.
type Facts struct {
	// Reads and Writes count those that were carried out, wholly or in part.
	Reads, Writes uint64
	// PDUSize and MaxJobs are what the set-up agreed on, or 0 if it was not captured.
	PDUSize, MaxJobs int
	// LargestPDU is the longest request or answer of a read or write that was answered.
	LargestPDU int
	// WaitingPDU is the longest PDU that the latest reads and writes need, for their request or their answer.
	WaitingPDU int

	// AccessWorks is set if a read or write has worked between the same two hosts. It is known only where a request has failed.
	AccessWorks bool
	Places      []Place

	Incidents
}

// Layer implements proto.Facts.
func (*Facts) Layer() string { return "S7" }

// Incidents are the facts that most connections lack.
type Incidents struct {
	// SetupError is the error with which the set-up was refused, and SetupReason that in words.
	SetupError  int
	SetupReason string
	// ForeignAnswer is a TSDU that is no S7comm, sent in answer to the set-up.
	ForeignAnswer proto.Event

	// TooLarge is the requests that failed and could not fit the PDU size. Its Number is the size that the first needed.
	TooLarge Incident
	// MissingFill is the writes that failed and lacked a fill octet.
	MissingFill Incident
	// RefReused is the jobs that took the PDU reference, its Number, of one that waited.
	RefReused Incident
	// TooManyJobs is the jobs beyond MaxJobs. Its Number is the most that waited at once.
	TooManyJobs Incident

	// PasswordTried and PasswordAccepted are the latest answers to a password, and the latest yes.
	PasswordTried, PasswordAccepted proto.Event
}

// Incident is one kind of trouble.
type Incident struct {
	Count  uint64
	Number int
	// Request is the name of the first request, and Reason why it failed, if it did.
	Request, Reason string
	// Asked and Answered are those of the first; Last is the latest PDU that showed the trouble.
	Asked, Answered, Last proto.Event
}

// Place is where the first item lay that failed in one way.
type Place struct {
	// Service and Code are as in its proto.Failure.
	Service, Code int
	DB            int // 0 if the item lies in no data block
	// End is how long the block would have to be, in octets.
	End int
	// BlockWorks is set if the same two hosts have read or written that block, earlier or later.
	BlockWorks bool
}

// PlaceOf returns the place of an item that got OutOfRange or NoSuchObject. Its DB is 0 for any other failure.
func (f *Facts) PlaceOf(failure *proto.Failure) Place {
	for _, place := range f.Places {
		if place.Service == failure.Service && place.Code == failure.Code {
			return place
		}
	}
	return Place{}
}
