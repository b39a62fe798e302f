package s7

var kindNames = []string{job: "job", ack: "ack", ackData: "answer", userData: "user data"}

var roleNames = []string{push: "push", request: "request", answer: "answer", 3: "unknown"}

var functionNames = [256]string{
	0: "CPU services", read: "read", write: "write",
	requestDownload: "request download", downloadBlock: "download block", downloadEnded: "download ended",
	startUpload: "start upload", upload: "upload", endUpload: "end upload",
	control: "control", stop: "stop", setUp: "setup communication",
}

// programs holds the services that a control job invokes. The arguments of
// others stay hidden, for those of a SINUMERIK can be passwords.
var programs = map[string]struct {
	meaning  string
	onBlocks bool
}{
	"_INSE":     {"activate", true},
	"_INS2":     {"activate", true},
	"_DELE":     {"delete", true},
	"P_PROGRAM": {"start", false},
	"_MODU":     {"copy RAM to ROM", false},
	"_GARB":     {"compress memory", false},
}

var syntaxNames = []string{
	anyPointer: "ANY pointer", 0x13: "block communication id", 0x82: "NCK variable", 0x83: "NCK variable, metric",
	0x84: "NCK variable, inches", 0xa2: "drive parameter", dbAreas: "data block areas", 0xb2: "S7-1200 symbol",
}

var areaPrefixes = [256]string{
	0x05: "SM", 0x06: "AI", 0x07: "AQ", counters: "C", timers: "T", iecCounters: "C", iecTimers: "T",
	peripheral: "P", inputs: "I", outputs: "Q", flags: "M", dataBlock: "DB", instanceData: "DI", localData: "L", 0x87: "V",
}

var areaNames = []string{
	0x01: "data record", 0x03: "system information", 0x05: "system flags", 0x06: "analog inputs", 0x07: "analog outputs",
	counters: "counters", timers: "timers", iecCounters: "IEC counters", iecTimers: "IEC timers",
	peripheral: "peripherals", inputs: "inputs", outputs: "outputs", flags: "flags", dataBlock: "data block",
	instanceData: "instance data block", localData: "local data", 0x87: "caller's local data",
}

var typeNames = []string{
	typeBit: "BOOL", typeByte: "BYTE", typeChar: "CHAR", typeWord: "WORD", typeInt: "INT", typeDword: "DWORD",
	typeDint: "DINT", typeReal: "REAL", 9: "DATE", 10: "TOD", 11: "TIME", 12: "S5TIME", 15: "DATE_AND_TIME",
	28: "COUNTER", 29: "TIMER", 30: "IEC_TIMER", 31: "IEC_COUNTER", 32: "HS_COUNTER",
}

var blockTypes = [256]string{'8': "OB", 'A': "DB", 'B': "SDB", 'C': "FC", 'D': "SFC", 'E': "FB", 'F': "SFB"}

var returnCodeNames = [256]string{
	0x00: "reserved", 0x01: "hardware fault", 0x03: "access denied", 0x05: "address out of range",
	0x06: "data type not supported", 0x07: "data type inconsistent", 0x0a: "object does not exist", success: "success",
}

var returnCodeAdvice = [256]string{
	0x01: "check the module at that address",
	0x03: "check the CPU's protection level and the block's write protection",
	0x05: "check the address against the size of the block or area, and that the block's optimized access is off",
	0x06: "check the type that the client asks for",
	0x07: "check that the length of the value fits the type",
	0x0a: "check that the block is loaded in the CPU",
}

// The groups of user data.
const (
	modeGroup       = 0
	programmerGroup = 1
	cyclicGroup     = 2
	blockGroup      = 3
	cpuGroup        = 4
	securityGroup   = 5
	sendGroup       = 6
	clockGroup      = 7
	ncGroup         = 15
)

// The services of user data that are decoded further.
const (
	cyclicRead     = userService | cyclicGroup<<8 | 1
	readOnChange   = userService | cyclicGroup<<8 | 5
	modifyOnChange = userService | cyclicGroup<<8 | 7
	blocksOfType   = userService | blockGroup<<8 | 2
	blockInfo      = userService | blockGroup<<8 | 3
	readSZL        = userService | cpuGroup<<8 | 1
)

var groupNames = [16]string{
	modeGroup: "mode change", programmerGroup: "programmer commands", cyclicGroup: "cyclic data", blockGroup: "block functions",
	cpuGroup: "CPU functions", securityGroup: "security", sendGroup: "block send", clockGroup: "clock", ncGroup: "NC programs",
}

type subfunction struct {
	name    string
	changes bool
}

var subfunctions = [16][]subfunction{
	programmerGroup: {
		1: {name: "block status"}, 2: {name: "variable status"}, 3: {name: "read interrupt stack"}, 4: {name: "read block stack"},
		5: {name: "read local stack"}, 6: {name: "measure time"}, 7: {name: "select force"}, 8: {"modify variable", true},
		9: {"force", true}, 10: {"set breakpoint", true}, 11: {"leave HOLD", true}, 12: {"reset memory", true},
		13: {name: "disable job"}, 14: {name: "enable job"}, 15: {name: "delete job"}, 16: {name: "read job list"},
		17: {name: "read job"}, 18: {name: "replace job"}, 19: {name: "block status"}, 22: {name: "flash LED"},
	},
	cyclicGroup: {
		1: {name: "cyclic read"}, 4: {name: "unsubscribe"}, 5: {name: "read on change"},
		7: {name: "modify read on change"}, 8: {name: "read record"},
	},
	blockGroup: {1: {name: "list blocks"}, 2: {name: "list blocks of type"}, 3: {name: "get block info"}},
	cpuGroup: {
		1: {name: "read SZL"}, 2: {name: "message service"}, 3: {name: "diagnostic message"}, 5: {name: "ALARM_8"},
		6: {name: "NOTIFY"}, 7: {name: "lock alarms"}, 8: {name: "unlock alarms"}, 9: {name: "SCAN"},
		11: {name: "acknowledge alarm"}, 12: {name: "alarm acknowledged"}, 13: {name: "alarms locked"}, 14: {name: "alarms unlocked"},
		17: {name: "ALARM_SQ"}, 18: {name: "ALARM_S"}, 19: {name: "query alarms"}, 22: {name: "NOTIFY_8"},
	},
	securityGroup: {1: {name: "enter password"}, 2: {name: "clear password"}},
	clockGroup:    {1: {name: "read clock"}, 2: {"set clock", true}, 3: {name: "read clock again"}, 4: {"set clock", true}},
	ncGroup: {
		1: {"request NC download", true}, 2: {name: "NC download block"}, 3: {name: "continue NC download"},
		4: {name: "NC download ended"}, 6: {name: "start NC upload"}, 7: {name: "NC upload"}, 8: {name: "continue NC upload"},
	},
}

func groupOf(service int) int { return service >> 8 & 0x0f }

func subfunctionOf(service int) subfunction {
	if known, code := subfunctions[groupOf(service)], service&0xff; code < len(known) {
		return known[code]
	}
	return subfunction{}
}

// serviceName returns "" for a service that has no name.
func serviceName(service int) string {
	switch {
	case service < 0:
		return ""
	case service < userService:
		return functionNames[service]
	}
	if name := subfunctionOf(service).name; name != "" {
		return name
	}
	return groupNames[groupOf(service)]
}

func changesDevice(service int) bool {
	if service >= userService {
		return subfunctionOf(service).changes
	}
	return service == write || service == requestDownload || service == control || service == stop
}

var modeNames = []string{
	0: "STOP", 1: "warm restart", 2: "RUN", 3: "hot restart", 4: "HOLD", 6: "cold restart",
	9: "RUN, redundant", 11: "link-up", 12: "update",
}

var errorClassNames = [256]string{
	0x00: "no error", 0x01: "block error", 0x80: "block in the wrong state", 0x81: "application relationship",
	0x82: "object definition", 0x83: "no resources", 0x84: "service processing", 0x85: "protocol error", 0x87: "access error",
	0xd0: "debugging function", 0xd2: "block management", 0xd4: "diagnostics", 0xd6: "protection", 0xd8: "cyclic service",
	0xdc: "clock", 0xe2: "redundancy", 0xef: "protocol error",
}

// notServed is what an S7-1200 or S7-1500 answers to a read or write while PUT/GET is off.
const notServed = 0x8104

const (
	checkPassword = "check the password and the CPU's protection level"
	checkMemory   = "compress the CPU's memory or delete blocks"
)

// knownErrors holds the errors that have a name of their own; others go by their class.
var knownErrors = map[int]struct{ name, advice string }{
	0x0110:    {name: "invalid block number"},
	0x0111:    {name: "invalid request length"},
	0x0112:    {name: "invalid parameter"},
	0x0113:    {name: "invalid block type"},
	0x0114:    {name: "block not found"},
	0x0115:    {name: "block already exists"},
	0x0116:    {name: "block is write-protected"},
	0x0117:    {name: "block too large"},
	0x0119:    {"wrong password", checkPassword},
	0x0140:    {"not enough memory", checkMemory},
	0x0141:    {name: "not enough resources"},
	0x8001:    {name: "not possible in the block's present state"},
	0x8003:    {name: "block transfer failed"},
	0x8100:    {name: "unknown service"},
	notServed: {name: "service not implemented or not permitted"},
	0x8204:    {name: "inconsistent object type"},
	0x8205:    {name: "a copied block exists and is not linked"},
	0x8301:    {"not enough memory", checkMemory},
	0x8302:    {"not enough resources", "check how many connections and jobs the CPU allows"},
	0x8304:    {name: "too many uploads at once"},
	0x8305:    {name: "function not available"},
	0x8306:    {"not enough work memory", checkMemory},
	0x8307:    {name: "not enough retentive memory"},
	0x8401:    {name: "services out of sequence"},
	0x8402:    {name: "not possible in the object's present state"},
	0x8404:    {name: "function cannot be performed"},
	0x8405:    {name: "remote block is disabled"},
	0x8500:    {"PDU too large or wrongly framed", "check that request and answer fit the PDU size agreed at set-up"},
	0x8503:    {name: "service cancelled"},
	0x8701:    {name: "object wrongly addressed"},
	0x8702:    {name: "service not supported"},
	0x8703:    {"access refused", checkPassword},
	0x8704:    {name: "object damaged"},
	0xd041:    {name: "invalid status list id"},
	0xd042:    {name: "invalid variable address"},
	0xd043:    {name: "job not found"},
	0xd044:    {name: "invalid variable value"},
	0xd062:    {name: "job list full"},
	0xd081:    {name: "not permitted in the present mode"},
	0xd0a1:    {"not permitted at this protection level", checkPassword},
	0xd0a4:    {name: "forcing is already active"},
	0xd0a5:    {name: "job not found"},
	0xd0ad:    {name: "already in that mode"},
	0xd201:    {name: "invalid block name"},
	0xd202:    {name: "invalid function parameters"},
	0xd205:    {name: "block already in RAM"},
	0xd206:    {name: "block already in EPROM"},
	0xd208:    {name: "too many copied blocks"},
	0xd209:    {name: "block not found"},
	0xd20c:    {name: "no priority class for the OB"},
	0xd20d:    {name: "SDB not understood"},
	0xd20e:    {name: "no more blocks"},
	0xd20f:    {name: "block too large"},
	0xd210:    {name: "invalid block number"},
	0xd216:    {"invalid user program", "reset the CPU's memory"},
	0xd219:    {name: "wrong block length"},
	0xd21b:    {name: "compression failed"},
	0xd21e:    {name: "module parameters cannot be assigned"},
	0xd230:    {name: "faulty block structure"},
	0xd235:    {name: "wrong block checksum"},
	0xd240:    {name: "coordination rules violated"},
	0xd241:    {"not permitted at this protection level", checkPassword},
	0xd242:    {name: "safety blocks are protected"},
	0xd2a1:    {name: "another block function is active"},
	0xd2a2:    {name: "a trigger is active on the block"},
	0xd2a3:    {name: "block not active or in use"},
	0xd2a4:    {name: "block in use by another function"},
	0xd2a9:    {name: "CPU is taking new parameters"},
	0xd2aa:    {name: "modules are taking new parameters"},
	0xd401:    {name: "no such status list"},
	0xd402:    {name: "no such status list index"},
	0xd403:    {name: "already subscribed or unsubscribed"},
	0xd404:    {"too many subscribers", "check how many stations receive messages from the CPU"},
	0xd405:    {name: "service not supported"},
	0xd406:    {name: "information not available now"},
	0xd601:    {name: "invalid function parameters"},
	0xd602:    {"wrong password", checkPassword},
	0xd603:    {name: "password already entered"},
	0xd604:    {name: "connection already enabled"},
	0xd605:    {name: "no password is set"},
	0xd801:    {"invalid variable address", "check the addresses that the client subscribes to"},
	0xd802:    {name: "job not found"},
	0xd803:    {name: "invalid job state"},
	0xd804:    {name: "invalid cycle time"},
	0xd805:    {"too many cyclic jobs", "check how many cyclic reads the CPU allows"},
	0xd807:    {"cycle overrun", "lengthen the update cycle"},
	0xdc01:    {name: "invalid date or time"},
}

// errorName returns "" for an error of an unknown class.
func errorName(code int) string {
	if code>>8 == 0 && code != 0 {
		return ""
	}
	if code != 0 {
		if known, ok := knownErrors[code]; ok {
			return known.name
		}
	}
	return errorClassNames[code>>8]
}
