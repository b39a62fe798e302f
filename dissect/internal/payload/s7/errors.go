package s7

// The return codes of an item that failed.
const (
	HardwareFault    = 0x01
	AccessDenied     = 0x03
	OutOfRange       = 0x05
	TypeNotSupported = 0x06
	TypeInconsistent = 0x07
	NoSuchObject     = 0x0a
)

var returnCodeNames = [256]string{
	reserved: "reserved", HardwareFault: "hardware fault", AccessDenied: "access denied", OutOfRange: "address out of range",
	TypeNotSupported: "data type not supported", TypeInconsistent: "data type inconsistent", NoSuchObject: "object does not exist",
	unchanged: "unchanged", success: "success",
}

// The errors of a whole request that get more than a name.
const (
	// NotServed is also what an S7-1200 or S7-1500 answers to a read or write while PUT/GET is off.
	NotServed = 0x8104
	// NoResources is what some of them answer to a write then.
	NoResources = 0x8304
	WrongFrame  = 0x8500

	resourcesClass   = 0x83
	diagnosticsClass = 0xd4
)

// LacksResources reports whether an error says that the CPU has no room for a request.
func LacksResources(code int) bool { return code>>8 == resourcesClass }

// IsProtection reports whether an error says that a password is wrong or missing.
func IsProtection(code int) bool {
	return code == 0x0119 || code == 0x8703 || code == 0xd0a1 || code == 0xd241 || code == 0xd602
}

// ItemFailure is added to an item's return code, in the Code of a proto.Failure, to tell it from an error of the whole request.
const ItemFailure = 1 << 16

var errorClassNames = [256]string{
	0x00: "no error", 0x01: "block error", 0x80: "block in the wrong state", 0x81: "application relationship",
	0x82: "object definition", 0x83: "no resources", 0x84: "service processing", 0x85: "protocol error", 0x87: "access error",
	0xd0: "debugging function", 0xd2: "block management", 0xd4: "diagnostics", 0xd6: "protection", 0xd8: "cyclic service",
	0xdc: "clock", 0xe2: "redundancy", 0xef: "protocol error",
}

// errorName returns the name of an error or else of its class, or "".
func errorName(code int) string {
	if name, ok := errorNames[code]; ok {
		return name
	}
	class := code >> 8
	if class == 0 {
		return ""
	}
	return errorClassNames[class]
}

var errorNames = map[int]string{
	0x0110: "invalid block number",
	0x0111: "invalid request length",
	0x0112: "invalid parameter",
	0x0113: "invalid block type",
	0x0114: "block not found",
	0x0115: "block already exists",
	0x0116: "block is write-protected",
	0x0117: "block too large",
	0x0118: "invalid block number",
	0x0119: "wrong password",
	0x011a: "no resources in the programming device",
	0x011b: "no resources in the CPU",
	0x011c: "protocol error",
	0x011d: "too many blocks",
	0x011e: "connection to the database lost",
	0x011f: "result buffer too small",
	0x0120: "no more blocks",
	0x0140: "not enough memory",
	0x0141: "not enough resources",
	0x8001: "not possible in the block's present state",
	0x8003: "block transfer failed",
	0x8100: "unknown service",
	0x8104: "service not implemented or not permitted",
	0x8204: "inconsistent object type",
	0x8205: "a copied block exists and is not linked",
	0x8301: "not enough memory",
	0x8302: "not enough resources",
	0x8304: "no resources for it, or too many uploads at once",
	0x8305: "function not available",
	0x8306: "not enough work memory",
	0x8307: "not enough retentive memory",
	0x8401: "services out of sequence",
	0x8402: "not possible in the object's present state",
	0x8404: "function cannot be performed",
	0x8405: "remote block is disabled",
	0x8500: "PDU too large or wrongly framed",
	0x8503: "service cancelled",
	0x8701: "object wrongly addressed",
	0x8702: "service not supported",
	0x8703: "access refused",
	0x8704: "object damaged",
	0xd001: "invalid job number",
	0xd002: "invalid job variant",
	0xd003: "debugging function not supported",
	0xd004: "invalid job state",
	0xd005: "invalid end of job",
	0xd006: "invalid disconnection id",
	0xd007: "invalid number of buffer elements",
	0xd008: "invalid scan rate",
	0xd009: "invalid number of runs",
	0xd00a: "invalid trigger event",
	0xd00b: "invalid trigger condition",
	0xd011: "a block in the call path does not exist",
	0xd012: "wrong address in the block",
	0xd014: "block is being deleted or overwritten",
	0xd015: "invalid variable address",
	0xd016: "errors in the user program prevent tests",
	0xd017: "invalid trigger number",
	0xd025: "invalid path",
	0xd026: "invalid kind of access",
	0xd027: "number of data blocks not allowed",
	0xd031: "internal protocol error",
	0xd032: "wrong length of result buffer",
	0xd033: "wrong job length",
	0xd03f: "parameters wrongly coded",
	0xd041: "invalid status list id",
	0xd042: "invalid variable address",
	0xd043: "job not found",
	0xd044: "invalid variable value",
	0xd045: "outputs cannot be disabled again in HOLD",
	0xd046: "invalid stage of time measurement",
	0xd047: "invalid level of job list",
	0xd048: "invalid id of job to delete",
	0xd049: "invalid id of job to replace",
	0xd04a: "program status failed",
	0xd05f: "data wrongly coded",
	0xd061: "no memory for the job",
	0xd062: "job list full",
	0xd063: "trigger event in use",
	0xd064: "no memory for a result",
	0xd065: "no memory for several results",
	0xd066: "measuring timer in use",
	0xd067: "too many jobs that modify variables",
	0xd081: "not permitted in the present mode",
	0xd082: "cannot leave HOLD",
	0xd0a1: "not permitted at this protection level",
	0xd0a2: "not possible while another function changes memory",
	0xd0a3: "too many jobs that modify I/O",
	0xd0a4: "forcing is already active",
	0xd0a5: "job not found",
	0xd0a6: "job cannot be disabled or enabled",
	0xd0a7: "job cannot be deleted now",
	0xd0a8: "job cannot be replaced now",
	0xd0a9: "job cannot be read now",
	0xd0aa: "time limit exceeded in process mode",
	0xd0ab: "invalid job parameters in process mode",
	0xd0ac: "invalid job data in process mode",
	0xd0ad: "already in that mode",
	0xd0ae: "job belongs to another connection",
	0xd0c1: "access to a variable failed",
	0xd0c2: "CPU went to STOP or HOLD",
	0xd0c3: "access to a variable failed, and the CPU went to STOP or HOLD",
	0xd0c4: "time measurement timed out",
	0xd0c5: "block stack out of date",
	0xd0c6: "job deleted with those that it refers to",
	0xd0c7: "job deleted on leaving STOP",
	0xd0c8: "block status no longer fits the program",
	0xd0c9: "status ended by a reset of OB90",
	0xd0ca: "status ended by a reset of OB90, after an access error",
	0xd0cb: "peripheral outputs disabled again",
	0xd0cc: "debugging data cut by the time limit",
	0xd201: "invalid block name",
	0xd202: "invalid function parameters",
	0xd205: "block already in RAM",
	0xd206: "block already in EPROM",
	0xd208: "too many copied blocks",
	0xd209: "block not found",
	0xd20a: "too many blocks to link in one job",
	0xd20b: "too many blocks to delete in one job",
	0xd20c: "no priority class for the OB",
	0xd20d: "SDB not understood",
	0xd20e: "no more blocks",
	0xd20f: "block too large",
	0xd210: "invalid block number",
	0xd212: "wrong attribute in the block's header",
	0xd213: "too many SDBs",
	0xd216: "invalid user program",
	0xd217: "protection level not allowed",
	0xd218: "wrong active or passive attribute",
	0xd219: "wrong block length",
	0xd21a: "wrong local data length or write protection code",
	0xd21b: "compression failed",
	0xd21d: "invalid amount of dynamic project data",
	0xd21e: "module parameters cannot be assigned",
	0xd220: "programming language not supported",
	0xd221: "invalid system data for connections or routing",
	0xd222: "invalid system data for global data",
	0xd223: "faulty or too many instance blocks for communication",
	0xd224: "invalid SCAN system data",
	0xd225: "invalid DP system data",
	0xd226: "faulty block structure",
	0xd230: "faulty block structure",
	0xd231: "no priority class for a loaded OB",
	0xd232: "invalid number of a loaded block",
	0xd234: "block exists twice",
	0xd235: "wrong block checksum",
	0xd236: "block has no checksum",
	0xd237: "block is already loaded with that time stamp",
	0xd238: "block is not a DB",
	0xd239: "DB is not linked in load memory",
	0xd23a: "DB differs too much from the linked one",
	0xd240: "coordination rules violated",
	0xd241: "not permitted at this protection level",
	0xd242: "safety blocks are protected",
	0xd250: "update does not fit the module",
	0xd251: "parts of the update out of order",
	0xd252: "wrong checksum",
	0xd253: "no loader; update only by memory card",
	0xd254: "memory fault in the operating system",
	0xd280: "block cannot be compiled",
	0xd2a1: "another block function is active",
	0xd2a2: "a trigger is active on the block",
	0xd2a3: "block not active or in use",
	0xd2a4: "block in use by another function",
	0xd2a6: "program cannot be saved and changed at once",
	0xd2a7: "block is unlinked or not processed",
	0xd2a8: "debugging keeps the CPU from taking parameters",
	0xd2a9: "CPU is taking new parameters",
	0xd2aa: "modules are taking new parameters",
	0xd2ab: "configuration limits are being changed",
	0xd2ac: "SFC 12 holds up the change in RUN",
	0xd2b0: "configuration in RUN failed",
	0xd2c0: "too many technology objects",
	0xd2c1: "technology DB already exists",
	0xd2c2: "download of the program or configuration is not possible",
	0xd401: "no such status list",
	0xd402: "no such status list index",
	0xd403: "already subscribed or unsubscribed",
	0xd404: "too many subscribers",
	0xd405: "service not supported",
	0xd406: "information not available now",
	0xd407: "diagnostics failed",
	0xd408: "update aborted",
	0xd409: "fault on the DP bus",
	0xd601: "invalid function parameters",
	0xd602: "wrong password",
	0xd603: "password already entered",
	0xd604: "connection already enabled",
	0xd605: "no password is set",
	0xd801: "invalid variable address",
	0xd802: "job not found",
	0xd803: "invalid job state",
	0xd804: "invalid cycle time",
	0xd805: "too many cyclic jobs",
	0xd806: "job is in the wrong state for that",
	0xd807: "cycle overrun",
	0xdc01: "invalid date or time",
	0xe201: "CPU is already the master",
	0xe202: "link-up not possible: programs differ",
	0xe203: "link-up not possible: firmware differs",
	0xe204: "link-up not possible: memory differs",
	0xe205: "link-up aborted: synchronization failed",
	0xe206: "link-up denied: coordination rules violated",
	0xef01: "invalid ID2 in the job",
	0xef02: "no resources for that ID2",
}
