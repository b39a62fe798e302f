package diagnose

import (
	"fmt"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/s7"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
)

const (
	s7FreeMemory   = "Compress the CPU's memory, or delete blocks."
	s7LoadBlock    = "Check the block's number, and that it is loaded in the CPU."
	s7CloseTools   = "Close other online views of the CPU, and try again."
	s7PermitPutGet = "Permit PUT/GET access in the CPU's protection settings, and download the hardware configuration."
)

// s7Advice is for the errors and return codes whose cure does not depend on what else the capture shows.
var s7Advice = map[int]string{
	s7.ItemFailure + s7.HardwareFault:    "Check the module at that address.",
	s7.ItemFailure + s7.AccessDenied:     "Check the CPU's protection level, and the block's write protection.",
	s7.ItemFailure + s7.OutOfRange:       "Check the address against the size of the block or area.",
	s7.ItemFailure + s7.TypeNotSupported: "Check the type that the client asks for; bits can be read only one at a time.",
	s7.ItemFailure + s7.TypeInconsistent: "Check that the length of the value fits the type and the count.",
	s7.ItemFailure + s7.NoSuchObject:     "Check that this CPU has that address: the area or the block may not exist.",

	0x0114: s7LoadBlock,
	0x0140: s7FreeMemory,
	0x8301: s7FreeMemory,
	0x8302: "Check how many connections and parallel jobs the CPU allows.",
	0x8306: s7FreeMemory,
	0x8402: "Check the CPU's operating mode and its mode switch.",
	0x8500: "Put fewer items in one request, and check the lengths that the driver writes.",
	0xd081: "Check the CPU's operating mode and its mode switch.",
	0xd209: s7LoadBlock,
	0xd216: "Reset the CPU's memory, and download the program again.",
	0xd2a1: s7CloseTools,
	0xd2a2: s7CloseTools,
	0xd2a4: s7CloseTools,
	0xd404: "Check how many stations receive messages from the CPU.",
	0xd801: "Check the addresses that the client subscribes to.",
	0xd805: "Check how many cyclic reads the CPU allows.",
	0xd807: "Lengthen the update cycle.",
}

func (l s7Layer) advise(c *Case, failure *proto.Failure) failureWords {
	accessWorks := l.Reads+l.Writes > 0
	isAccess := s7.IsAccess(failure.Service)
	words := failureWords{advice: s7Advice[failure.Code]}
	// Reads are what such a connection is for, whatever the CPU tells about itself.
	words.fatal = isAccess && !accessWorks && c.Requests.Answered > 0 && c.Requests.Unsolicited == 0 && !l.servesOtherWork(c)

	mayBePutGet := failure.Code == s7.NotServed || failure.Code == s7.NoResources
	place := l.PlaceOf(failure)
	switch {
	case l.wasExcessJob(failure):
		words.note = fmt.Sprintf("The client had %d jobs waiting at once, but the S7 set-up allows %d.", l.TooManyJobs.Number, l.MaxJobs)
		words.advice = l.adviceOnJobs()
	case s7.IsProtection(failure.Code):
		l.adviseOnProtection(failure, &words)
	case isAccess && mayBePutGet:
		l.adviseOnPutGet(failure, &words)
	case s7.IsInquiry(failure.Service) && failure.Code == s7.NotServed && accessWorks:
		words.harmless = true
	case failure.Code == s7.NotServed:
		words.advice = "Check that this CPU has that function: an S7-1200 or S7-1500 offers other programs little more than reads and writes."
	case place.DB != 0:
		words.advice = s7AdviceOnBlock(place)
	case words.advice == "" && !isAccess:
		words.advice = "Look in the CPU's diagnostic buffer, and check its operating mode and protection level."
	}
	mayNeedSetup := failure.Code == s7.NotServed || failure.Code == s7.WrongFrame
	if mayNeedSetup && c.Requests.Worked == 0 && l.skippedSetup(c) {
		words.advice += " If that is not it, " + lowered(s7SendSetup)
	}
	return words
}

// servesOtherWork reports whether the flow did more than the few inquiries with which a driver starts.
func (s7Layer) servesOtherWork(c *Case) bool {
	const startUpInquiries = 4
	return c.Requests.Worked > startUpInquiries
}

// adviseOnPutGet is for the errors that an S7-1200 or S7-1500 gives while PUT/GET is off, and for other reasons too.
func (l s7Layer) adviseOnPutGet(failure *proto.Failure, words *failureWords) {
	switch {
	case !l.AccessWorks:
		words.advice = s7PermitPutGet
	case l.Reads+l.Writes == 0:
		words.note = "Reads or writes have worked on another connection between these hosts."
		words.advice = "Check how the client builds this request, and whether the CPU's protection settings have changed since."
	case s7.IsWrite(failure.Service) && l.Writes == 0:
		words.note = "Reads work, so the CPU admits this client."
		words.advice = "Check that the CPU's protection level allows writing, then the lengths that the driver writes."
	default:
		words.note = "Other requests work, so the CPU admits this client."
		words.advice = "Check how the client builds this request: its type, its lengths and its number of items."
	}
}

// wasExcessJob reports whether the CPU ran out of resources while the client had more jobs waiting than were agreed.
func (l s7Layer) wasExcessJob(failure *proto.Failure) bool {
	excess := &l.TooManyJobs
	during := failure.First.Asked.Frame >= excess.Asked.Frame && failure.First.Asked.Frame <= excess.Last.Frame
	return excess.Count > 0 && during && s7.LacksResources(failure.Code)
}

// adviseOnProtection is for the errors of a CPU that has a password. STEP 7 asks its user for that only after such an error.
func (l s7Layer) adviseOnProtection(failure *proto.Failure, words *failureWords) {
	switch {
	case l.PasswordAccepted.Frame > failure.Last.Answered.Frame:
		words.harmless = true
	case l.PasswordAccepted.Happened():
		words.advice = "The CPU had accepted a password, so check what its protection level and its mode switch allow."
	case l.PasswordTried.Happened():
		words.advice = "The CPU did not accept the client's password: check it against the one in the CPU's protection settings."
	default:
		words.advice = "Give the client the CPU's password, or lower the CPU's protection level."
	}
}

// s7AdviceOnBlock is for an item of a data block that is out of range, or does not exist.
func s7AdviceOnBlock(place s7.Place) string {
	const notOptimized = " and, on an S7-1200 or S7-1500, that its optimized access is off."
	missing := place.Code == s7.ItemFailure+s7.NoSuchObject
	switch {
	case missing && place.BlockWorks:
		return fmt.Sprintf("DB%d could be reached at another time, so check the address, and whether the block was deleted or loaded just then.", place.DB)
	case missing:
		return fmt.Sprintf("Check that DB%d is loaded in the CPU", place.DB) + notOptimized
	case place.BlockWorks:
		return fmt.Sprintf("Check that DB%d is at least %d octets long: other parts of it can be reached.", place.DB, place.End)
	default:
		return fmt.Sprintf("Check that DB%d is at least %d octets long", place.DB, place.End) + notOptimized
	}
}
