package s7

// The parameters of the set-up job and of its answer.
const (
	jobsCallingOffset = 2
	jobsCalledOffset  = 4
	pduSizeOffset     = 6
	setupParamsSize   = 8
)

// The parameters of the jobs that transfer a block, and of control and stop.
const (
	transferStatusOffset = 1
	moreBlockData        = 0x01
	transferErrorOffset  = 2
	fileNameOffset       = 8

	stopNameOffset     = 6
	argumentSizeOffset = 8
	argumentOffset     = 10
)

const (
	// blockIDSize is the size of a block's id: two characters of type, five digits and a file system.
	blockIDSize   = 8
	blockTypeSize = 2
	// blockCountSize is the size of the count before the blocks in a control job's argument.
	blockCountSize = 2
)

// counted returns the string whose length octet is at offset, or nil if it is not all there.
func counted(octets []byte, offset int) []byte {
	if offset >= len(octets) {
		return nil
	}
	start := offset + 1
	end := start + int(octets[offset])
	if end > len(octets) {
		return nil
	}
	return octets[start:end]
}

// fileName returns the name, such as _0A00001P, in a download or upload job.
func (p *pdu) fileName() []byte { return counted(p.params, fileNameOffset) }

// program returns the name of the program that a control or stop job invokes, and its argument.
func (p *pdu) program() (name, argument []byte) {
	if len(p.params) > 0 && service(p.params[0]) == stop {
		return counted(p.params, stopNameOffset), nil
	}
	if len(p.params) < argumentOffset {
		return nil, nil
	}
	argument, rest := cut(p.params[argumentOffset:], be16(p.params[argumentSizeOffset:]))
	return counted(rest, 0), argument
}

// blockIDs returns the ids, run together, of the blocks that a request is about.
func (p *pdu) blockIDs(asked service) []byte {
	switch asked {
	case requestDownload, downloadBlock, downloadEnded, startUpload:
		name := p.fileName()
		if len(name) == 1+blockIDSize && name[0] == '_' {
			return name[1:]
		}
	case control:
		name, argument := p.program()
		if len(argument) > blockCountSize && programs[string(name)].takesBlocks {
			return argument[blockCountSize:]
		}
	case listBlocksOfType, blockInfo:
		return p.userContent()
	}
	return nil
}

// appendBlock writes the id 0A00001P as DB1, and the type 0A alone as DB. Anything else is written as it is.
func appendBlock(text, id []byte) []byte {
	wellSized := len(id) == blockIDSize || len(id) == blockTypeSize
	if !wellSized || id[0] != '0' || blockTypes[id[1]] == "" {
		return append(text, id...)
	}
	text = append(text, blockTypes[id[1]]...)
	if len(id) == blockTypeSize {
		return text
	}
	digits := id[blockTypeSize : blockIDSize-1]
	for len(digits) > 1 && digits[0] == '0' {
		digits = digits[1:]
	}
	return append(text, digits...)
}
