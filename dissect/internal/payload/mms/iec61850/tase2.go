package iec61850

// The structures of TASE.2 (IEC 60870-6-503, -802).
var (
	scopedNameParts = []part{number("Scope"), text("DomainName"), text("Name")}
	scopedNames     = withOptional(scopedNameParts)
	versions        = withOptional([]part{number("MajorVersionNumber"), number("MinorVersionNumber")})

	transferSets = withOptional([]part{
		structure("DataSetName", scopedNameParts...), number("StartTime"), number("Interval"), number("TLE"),
		number("BufferTime"), number("IntegrityCheck"), bits("DSConditionsRequested"), boolean("BlockData"),
		boolean("Critical"), boolean("RBE"), boolean("AllChangesReported"), boolean("Status"), number("EventCodeRequested"),
	}, "AllChangesReported")
)

// IsTASE2Name reports whether a variable is one that every TASE.2 server has.
func IsTASE2Name(name []byte) bool {
	last := LastComponent(name)
	switch string(last) {
	case "TASE2_Version", "Bilateral_Table_ID", "Supported_Features", NextTransferSetName:
		return true
	}
	return IsTransferVariable(last)
}

// NextTransferSetName is the variable that a client reads to be given a free transfer set.
const NextTransferSetName = "Next_DSTransfer_Set"

// TransferVariables is how many variables IsTransferVariable knows.
const TransferVariables = 4

// IsTransferVariable reports whether an item tells about the transfer report that holds it.
func IsTransferVariable(item []byte) bool {
	switch string(item) {
	case "Transfer_Set_Name", "Transfer_Set_Time_Stamp", "DSConditions_Detected", "Event_Code_Detected":
		return true
	}
	return false
}
