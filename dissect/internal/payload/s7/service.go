package s7

import "github.com/tpktdump/tpktdump/dissect/internal/payload/exchange"

// service is the function of a job or, with userBit, the group and subfunction of user data.
type service int

const (
	unknownService service = exchange.AnyService

	userBit    = 1 << 14
	groupShift = 8
)

// The functions of a job.
const (
	read            service = 0x04
	write           service = 0x05
	requestDownload service = 0x1a
	downloadBlock   service = 0x1b
	downloadEnded   service = 0x1c
	startUpload     service = 0x1d
	upload          service = 0x1e
	endUpload       service = 0x1f
	control         service = 0x28
	stop            service = 0x29
	setup           service = 0xf0
)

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
	routingGroup    = 0x20
	ncGroup         = 0x3f
)

// The services of user data that are decoded further.
const (
	cyclicRead        service = userBit | cyclicGroup<<groupShift | 1
	unsubscribe       service = userBit | cyclicGroup<<groupShift | 4
	readOnChange      service = userBit | cyclicGroup<<groupShift | 5
	modifyOnChange    service = userBit | cyclicGroup<<groupShift | 7
	listBlocksOfType  service = userBit | blockGroup<<groupShift | 2
	blockInfo         service = userBit | blockGroup<<groupShift | 3
	readStatusList    service = userBit | cpuGroup<<groupShift | 1
	diagnosticMessage service = userBit | cpuGroup<<groupShift | 3
	enterPassword     service = userBit | securityGroup<<groupShift | 1
)

func userService(group, subfunction byte) service {
	return userBit | service(group)<<groupShift | service(subfunction)
}

func (s service) isUserData() bool { return s >= userBit }

// noGroup is the group of a job.
const noGroup = -1

func (s service) group() int {
	if !s.isUserData() {
		return noGroup
	}
	return int(s>>groupShift) & groupMask
}

func (s service) subfunctionCode() int { return int(byte(s)) }

func (s service) isSubscription() bool {
	return s == cyclicRead || s == readOnChange || s == modifyOnChange
}

// name returns "" for a service that has no name.
func (s service) name() string {
	switch {
	case s == unknownService:
		return ""
	case !s.isUserData():
		return functionNames[s]
	case s.subfunction().name != "":
		return s.subfunction().name
	default:
		return groupNames[s.group()]
	}
}

func (s service) changesDevice() bool {
	if s.isUserData() {
		return s.subfunction().change != ""
	}
	return s == write || s == requestDownload || s == control || s == stop
}

// subfunction describes a service of user data.
type subfunction struct {
	name string
	// change is what it does to the device, in the past tense; "" if nothing.
	change string
}

func (s service) subfunction() subfunction {
	known := subfunctions[s.group()]
	if s.subfunctionCode() >= len(known) {
		return subfunction{}
	}
	return known[s.subfunctionCode()]
}

var functionNames = [256]string{
	0: "CPU services", read: "read", write: "write",
	requestDownload: "request download", downloadBlock: "download block", downloadEnded: "download ended",
	startUpload: "start upload", upload: "upload", endUpload: "end upload",
	control: "control", stop: "stop", setup: "setup communication",
}

var groupNames = [groupMask + 1]string{
	modeGroup: "mode change", programmerGroup: "programmer commands", cyclicGroup: "cyclic data", blockGroup: "block functions",
	cpuGroup: "CPU functions", securityGroup: "security", sendGroup: "block send", clockGroup: "clock",
	routingGroup: "data record routing", ncGroup: "NC programs",
}

var subfunctions = [groupMask + 1][]subfunction{
	programmerGroup: {
		1: {name: "block status"}, 2: {name: "variable status"}, 3: {name: "read interrupt stack"}, 4: {name: "read block stack"},
		5: {name: "read local stack"}, 6: {name: "measure time"}, 7: {name: "select force"},
		8:  {name: "modify variable", change: "modified variables"},
		9:  {name: "force", change: "forced variables"},
		10: {name: "set breakpoint", change: "set a breakpoint"},
		11: {name: "leave HOLD", change: "took the CPU out of HOLD"},
		12: {name: "reset memory", change: "reset the CPU's memory"},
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
	clockGroup: {
		1: {name: "read clock"},
		2: {name: "set clock", change: "set the clock"},
		3: {name: "read clock again"},
		4: {name: "set clock", change: "set the clock"},
	},
	routingGroup: {1: {name: "start data record routing"}, 2: {name: "end data record routing"}, 3: {name: "routed data record"}},
	ncGroup: {
		1: {name: "request NC download", change: "began to download an NC program"},
		2: {name: "NC download block"}, 3: {name: "continue NC download"},
		4: {name: "NC download ended"}, 6: {name: "start NC upload"}, 7: {name: "NC upload"}, 8: {name: "continue NC upload"},
	},
}

// program describes what a control job can invoke.
type program struct {
	meaning string
	// change is what it does to the device, in the past tense.
	change      string
	takesBlocks bool
}

// deleteProgram deletes blocks.
const deleteProgram = "_DELE"

// programs holds the known ones. The arguments of others stay hidden, for those of a SINUMERIK can be passwords.
var programs = map[string]program{
	"_INSE":       {meaning: "activate", change: "activated", takesBlocks: true},
	"_INS2":       {meaning: "activate", change: "activated", takesBlocks: true},
	deleteProgram: {meaning: "delete", change: "deleted", takesBlocks: true},
	"P_PROGRAM":   {meaning: "start", change: "started the CPU"},
	"_MODU":       {meaning: "copy RAM to ROM", change: "copied RAM to ROM"},
	"_GARB":       {meaning: "compress memory", change: "compressed the memory"},
}
