package s7

// An entry of the diagnostic buffer.
const (
	eventOBOffset      = 3
	eventDetailsOffset = 4
	eventTimeOffset    = 12
	eventSize          = 20

	eventClassShift = 12
	// Events of the classes up to this one start an OB, unless its number is noOB.
	lastClassWithOB = 3
	noOB            = 0xff
)

// eventName returns the name of an event or else of its class, or "".
func eventName(id int) string {
	if name, ok := eventNames[id]; ok {
		return name
	}
	return eventClassNames[id>>eventClassShift]
}

var eventClassNames = [16]string{
	1: "call of an OB", 2: "error in the program", 3: "asynchronous error", 4: "change of mode", 5: "run-time event",
	6: "communication event", 7: "fail-safe or redundancy event", 8: "module diagnostics",
	9: "user event", 10: "user event", 11: "user event", 15: "event of another module",
}

// eventNames holds the events that most often explain a stop or a fault.
var eventNames = map[int]string{
	0x1381: "manual warm restart requested",
	0x1382: "automatic warm restart requested",
	0x1383: "manual hot restart requested",
	0x1384: "automatic hot restart requested",
	0x1385: "manual cold restart requested",
	0x1386: "automatic cold restart requested",
	0x2521: "invalid BCD number",
	0x2522: "read past the end of an area",
	0x2523: "write past the end of an area",
	0x2524: "read from a wrong area",
	0x2525: "write to a wrong area",
	0x2526: "wrong timer number",
	0x2527: "wrong counter number",
	0x253a: "DB not loaded",
	0x253c: "FC not loaded",
	0x253e: "FB not loaded",
	0x3501: "cycle time exceeded",
	0x3502: "OB could not be started",
	0x3842: "module is in order again",
	0x38c4: "distributed I/O station is back",
	0x38cb: "PROFINET IO station is back",
	0x3942: "module fault",
	0x39c1: "expansion rack failed",
	0x39c3: "DP master system failed",
	0x39c4: "distributed I/O station failed",
	0x39c5: "distributed I/O station has a fault",
	0x39ca: "PROFINET IO system failed",
	0x39cb: "PROFINET IO station failed",
	0x39cc: "PROFINET IO station has a fault",
	0x4300: "power on, with memory kept",
	0x4301: "from STOP to STARTUP",
	0x4302: "from STARTUP to RUN",
	0x4303: "STOP by the mode switch",
	0x4304: "STOP by a programming device or SFB 20",
	0x4305: "HOLD at a breakpoint",
	0x4306: "breakpoint left",
	0x4307: "memory reset by a programming device",
	0x4308: "memory reset by the mode switch",
	0x4309: "memory reset at power on",
	0x430a: "from HOLD to STOP",
	0x430d: "STOP by another CPU",
	0x430e: "memory reset done",
	0x430f: "module stopped with its CPU",
	0x4318: "configuration in RUN begun",
	0x4319: "configuration in RUN done",
	0x43b0: "firmware updated",
	0x4562: "STOP after an error in the program",
	0x4563: "STOP after an I/O access error",
	0x494e: "STOP by a power failure",
	0x530d: "new start-up information in STOP",
}
