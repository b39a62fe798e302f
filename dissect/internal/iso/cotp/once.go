package cotp

import "github.com/tpktdump/tpktdump/dissect/record"

// reportedOnce has a bit for each fault that tends to repeat in every TPDU, and
// so is reported only once for a flow or a connection.
type reportedOnce uint16

// Faults of a flow.
const (
	onceDataBeforeConnect reportedOnce = 1 << iota
	onceClientRef
	onceServerRef
	onceMixedClasses
	onceEviction
	onceIgnoredField
	onceShortHeader
	onceVersion
	onceLateExpedited
)

// Faults of a connection.
const (
	onceSilence reportedOnce = 1 << iota
	onceDefaultSize
	onceEmptyData
	onceBadAck
	onceBadExpedited
	onceAfterRelease
	onceForeignParameter
	onceProfileChecksum
	onceProfileAfterER
	onceProfileChoice
	onceProfileRefusal
	onceProfileER
	onceProfileViolation
	onceSecondConfirm
	onceSubsequence
)

var onceRef = [2]reportedOnce{record.Client: onceClientRef, record.Server: onceServerRef}

func (r reportedOnce) has(fault reportedOnce) bool { return r&fault != 0 }

// first notes a fault, and reports whether it is new.
func (r *reportedOnce) first(fault reportedOnce) bool {
	isNew := !r.has(fault)
	*r |= fault
	return isNew
}
