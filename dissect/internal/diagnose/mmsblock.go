package diagnose

import (
	"fmt"
	"net/netip"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/pdu"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

// blockInUse: a report control block is held by another association.
func (l mmsLayer) blockInUse(c *Case) {
	if len(l.Denials) == 0 {
		return
	}
	denial := &l.Denials[0]
	var tries uint64
	for i := range l.Denials {
		other := &l.Denials[i]
		tries += other.Count
		if denial.Obtained.Happened() && !other.Obtained.Happened() {
			denial = other
		}
	}
	// A client that tries the instances in turn needs a moment.
	if c.Provisional && c.Watched-denial.Answered.Time < patienceOfCapture && tries == denial.Count {
		return
	}

	refusal := fmt.Sprintf("The server refused the write to %s of the report block %s (%v)", denial.Attribute, denial.What, denial.Problem)
	if tries > 1 {
		refusal += fmt.Sprintf(", and %d more like it", tries-1)
	}
	holder, advice := blockHolder(denial, c.Flow.Ends.Side[record.Client].IP)
	d := record.Diagnosis{
		Cause:  cause.InUse,
		Text:   refusal + ". " + holder + ".",
		Advice: advice,
		Frames: append(frames(denial.Asked, denial.Answered, denial.Obtained), denial.SeenTaken, denial.SeenFree, denial.OwnHold),
	}
	if !l.TookBlock && l.Work.Reports == 0 {
		d.Health = record.Failed
	}
	c.add(d)
}

func blockHolder(denial *mms.Denial, client netip.Addr) (holder, advice string) {
	const ownInstance = "Give this client an instance of the block of its own (01, 02, ...)."
	const leaveInOrder = "Make the client disable its blocks before it leaves, and turn on keep-alives at the server, so that it drops dead connections."
	switch {
	case denial.Obtained.Happened():
		waited := span(denial.Obtained.Time - denial.Answered.Time)
		return "It was in use, and the client got it only " + waited + " later",
			"Make each client release its blocks before it leaves, or give each an instance of its own."
	case denial.Owner.IsValid() && denial.Owner != client:
		return fmt.Sprintf("It is held by %v, as the read in frame %d shows", denial.Owner, denial.SeenTaken), ownInstance
	case denial.OwnHoldEnded:
		return fmt.Sprintf("Most likely it is still held for this client's earlier connection, which took it in frame %d "+
			"and left without giving it back; or else another client has taken it since", denial.OwnHold), leaveInOrder
	case denial.OwnHold != 0:
		return fmt.Sprintf("It is still held by this client's other connection, which took it in frame %d", denial.OwnHold), leaveInOrder
	case denial.Owner.IsValid():
		return fmt.Sprintf("It is held by another connection from this client's address, as the read in frame %d shows", denial.SeenTaken), leaveInOrder
	case denial.SeenTaken != 0:
		return fmt.Sprintf("Another association holds it, as the read in frame %d shows", denial.SeenTaken), ownInstance
	case denial.SeenFree != 0:
		return fmt.Sprintf("The read in frame %d showed it off, so it is reserved for another client, was taken since, or must be reserved first",
			denial.SeenFree), "Make the client write Resv or ResvTms first, and try another instance (01, 02, ...)."
	case denial.Problem.Is(pdu.ObjectAccessDenied):
		return "Most likely another association holds it; or else it is set aside for another client, or has no data set",
			"Read the block's RptEna, Owner and DatSet to tell which, and try another instance (01, 02, ...)."
	}
	return "Most likely another association holds it", ownInstance
}
