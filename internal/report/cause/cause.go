// Package cause defines each cause once, for the diagnosis of flows, the report, the schema and the manual.
package cause

import (
	"cmp"
	"slices"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// deepestFirst lists every cause, each before those that could follow from it.
var deepestFirst = []*record.Cause{
	DuplicateAddress, Prohibited, Unreachable, OneWay, NoAnswer, MTU, IdleTimeout, ForeignReset, Dropped,
	PeerStopped, PeerLeak, PeerFull, PeerPortClosed,
	WrongProtocol, Violation, Mismatch, TooLarge,
	PeerNotReading, PeerRestarted, PeerSilent,
	Security, Association, SetupRefused,
	PeerTimeout, PeerHung, SetupUnanswered,
	Control, InUse, PeerAborted, PeerHungUp,
	RequestFailed, PeerResets, RequestUnanswered,
	Loss, NetSlow, PeerSlow, PeerReconnects,
}

// All returns the causes, sorted by id.
func All() []*record.Cause {
	return slices.SortedFunc(slices.Values(deepestFirst), func(a, b *record.Cause) int { return cmp.Compare(a.ID, b.ID) })
}

// Compare orders diagnoses: the worse health first, and then the deeper cause.
func Compare(a, b *record.Diagnosis) int {
	return cmp.Or(
		cmp.Compare(b.Health, a.Health),
		cmp.Compare(slices.Index(deepestFirst, a.Cause), slices.Index(deepestFirst, b.Cause)),
	)
}

// Explains reports whether symptom follows from deeper. A mild fault explains no worse one.
func Explains(deeper, symptom *record.Diagnosis) bool {
	return deeper.Health >= symptom.Health && slices.Contains(deeper.Cause.Explains, symptom.Cause)
}

// MaxFrames is how many frames a diagnosis lists as its proof.
const MaxFrames = 8

// Proof sorts frame numbers in place, drops zeros and repeats, and keeps the first few and the last.
func Proof(frames []uint64) []uint64 {
	slices.Sort(frames)
	frames = slices.Compact(frames)
	frames = slices.DeleteFunc(frames, func(frame uint64) bool { return frame == 0 })
	if len(frames) > MaxFrames {
		frames = slices.Delete(frames, MaxFrames-1, len(frames)-1)
	}
	return frames
}
