package s7

var kindNames = []string{job: "job", ack: "ack", ackData: "answer", userData: "user data"}

var roleNames = []string{push: "push", request: "request", answer: "answer", 3: "unknown"}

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
	1: "BOOL", typeByte: "BYTE", 3: "CHAR", 4: "WORD", 5: "INT", 6: "DWORD", 7: "DINT", 8: "REAL",
	9: "DATE", 10: "TOD", 11: "TIME", 12: "S5TIME", 14: "DATE_AND_TIME", 15: "DATE_AND_TIME",
	28: "COUNTER", 29: "TIMER", 30: "IEC_TIMER", 31: "IEC_COUNTER", 32: "HS_COUNTER",
}

var blockTypes = [256]string{'8': "OB", 'A': "DB", 'B': "SDB", 'C': "FC", 'D': "SFC", 'E': "FB", 'F': "SFB"}

var modeNames = []string{
	0: "STOP", 1: "warm restart", 2: "RUN", 3: "hot restart", 4: "HOLD", 6: "cold restart",
	9: "RUN, redundant", 11: "link-up", 12: "update",
}
