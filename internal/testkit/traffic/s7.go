package traffic

import "slices"

// The memory areas and element types of S7comm that the samples use.
const (
	S7Flags     = 0x83
	S7DataBlock = 0x84

	S7Bool = 1
	S7Byte = 2
	S7Word = 4
	S7Int  = 5
	S7DInt = 7
	S7Real = 8
)

func s7(kind byte, ref int, errorCode, params, data []byte) []byte {
	return slices.Concat([]byte{0x32, kind, 0, 0}, be16(ref), be16(len(params)), be16(len(data)), errorCode, params, data)
}

// S7Job is an S7comm request.
func S7Job(ref int, params, data []byte) []byte { return s7(1, ref, nil, params, data) }

// S7Answer answers a job without an error in its header.
func S7Answer(ref int, params, data []byte) []byte { return s7(3, ref, be16(0), params, data) }

// S7Refusal turns a job down; code holds the error class and code.
func S7Refusal(ref, code int) []byte { return s7(2, ref, be16(code), nil, nil) }

// S7Setup is the parameters of the set-up job and of its answer.
func S7Setup(pduSize int) []byte { return append([]byte{0xf0, 0, 0, 1, 0, 1}, be16(pduSize)...) }

// S7Item addresses count elements.
func S7Item(area byte, db, offset, bit int, kind byte, count int) []byte {
	position := offset*8 + bit
	return slices.Concat([]byte{0x12, 10, 0x10, kind}, be16(count), be16(db), []byte{area, byte(position >> 16)}, be16(position))
}

// S7Read is a job that reads the items.
func S7Read(ref int, items ...[]byte) []byte {
	return S7Job(ref, append([]byte{4, byte(len(items))}, slices.Concat(items...)...), nil)
}

// S7Value is the result of an item that was read.
func S7Value(octets ...byte) []byte {
	return slices.Concat([]byte{0xff, 4}, be16(8*len(octets)), octets)
}

// S7Failure is the result of an item that could not be read.
func S7Failure(returnCode byte) []byte { return []byte{returnCode, 0, 0, 0} }

// S7ReadAnswer answers a read with a result for each item.
func S7ReadAnswer(ref int, results ...[]byte) []byte {
	var data []byte
	for _, result := range results {
		data = slices.Concat(data, make([]byte, len(data)%2), result)
	}
	return S7Answer(ref, []byte{4, byte(len(results))}, data)
}

// S7Write is a job that writes one item.
func S7Write(ref int, item []byte, value ...byte) []byte {
	return S7Job(ref, append([]byte{5, 1}, item...), append([]byte{0}, S7Value(value...)[1:]...))
}

// S7WriteAnswer answers a write with a return code for each item; 0xff is success.
func S7WriteAnswer(ref int, returnCodes ...byte) []byte {
	return S7Answer(ref, []byte{5, byte(len(returnCodes))}, returnCodes)
}

// S7Stop is the job that stops the CPU.
func S7Stop(ref int) []byte { return S7Job(ref, append(Hex("29 0000000000 09"), "P_PROGRAM"...), nil) }

// S7Control is a job that invokes a program, such as _INSE.
func S7Control(ref int, program string, argument []byte) []byte {
	return S7Job(ref, slices.Concat(Hex("28 000000000000 fd"), be16(len(argument)), argument, []byte{byte(len(program))}, []byte(program)), nil)
}

// S7UserRequest is a user-data request.
func S7UserRequest(ref int, group, subfunction byte, data []byte) []byte {
	return s7(7, ref, nil, []byte{0, 1, 0x12, 4, 0x11, 0x40 | group, subfunction, 0}, s7UserData(data))
}

// S7UserAnswer answers one; code is 0 or an error.
func S7UserAnswer(ref int, group, subfunction byte, code int, data []byte) []byte {
	return s7(7, ref, nil, append([]byte{0, 1, 0x12, 8, 0x12, 0x80 | group, subfunction, 1, 0, 0}, be16(code)...), s7UserData(data))
}

func s7UserData(data []byte) []byte {
	if len(data) == 0 {
		return S7Failure(0x0a)
	}
	return slices.Concat([]byte{0xff, 9}, be16(len(data)), data)
}

// S7Push is user data that the CPU sends unasked. For cyclic data, sequence is the number of the job.
func S7Push(group, subfunction, sequence byte, data []byte) []byte {
	return s7(7, 0, nil, []byte{0, 1, 0x12, 8, 0x12, group, subfunction, sequence, 0, 0, 0, 0}, s7UserData(data))
}

// S7Plus frames the parts of an S7comm-plus PDU. Version 3 gets a digest of zeros.
func S7Plus(version byte, parts ...[]byte) []byte {
	data := slices.Concat(parts...)
	if version == 3 {
		data = slices.Concat([]byte{32}, make([]byte, 32), data)
	}
	return slices.Concat([]byte{0x72, version}, be16(len(data)), data, []byte{0x72, version, 0, 0})
}

// S7PlusRequest is the start of a request about an object; 0 stands for the program's variables.
func S7PlusRequest(function, sequence, object int) []byte {
	return slices.Concat(s7PlusCall(0x31, function, sequence), Hex("70000e4d 34"), be16(object>>16), be16(object))
}

// S7PlusResponse is the start of a response; result is its return value, as it is sent.
func S7PlusResponse(function, sequence int, result ...byte) []byte {
	return slices.Concat(s7PlusCall(0x32, function, sequence), []byte{0x34}, result)
}

func s7PlusCall(opcode byte, function, sequence int) []byte {
	return slices.Concat([]byte{opcode, 0, 0}, be16(function), []byte{0, 0}, be16(sequence))
}
