package output

import (
	"bytes"
	"slices"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// The layout of a hex dump.
const (
	octetsPerLine  = 16
	octetsPerGroup = 8
	offsetDigits   = 4
)

var reassembledTitles = [...]string{
	record.Message: "    reassembled message:\n",
	record.TSDU:    "    reassembled TSDU:\n",
}

// appendDumps dumps the PDU, and what it completes if that came in parts.
func appendDumps(dst []byte, r *record.Record) []byte {
	shown := r.Buffers[record.Wire]
	dst = appendDump(dst, shown)
	for _, buffer := range []record.Buffer{record.Message, record.TSDU} {
		reassembled := r.Buffers[buffer]
		if bytes.Contains(shown, reassembled) {
			continue
		}
		dst = append(dst, reassembledTitles[buffer]...)
		dst = appendDump(dst, reassembled)
		shown = reassembled
	}
	return dst
}

func appendDump(dst, octets []byte) []byte {
	offset := uint64(0)
	for line := range slices.Chunk(octets, octetsPerLine) {
		dst = append(dst, "    "...)
		dst = appendHexNumber(dst, offset, offsetDigits)
		dst = appendHexColumns(dst, line)
		dst = append(dst, "   "...)
		dst = appendCharacters(dst, line)
		dst = append(dst, '\n')
		offset += octetsPerLine
	}
	return dst
}

func appendHexColumns(dst, line []byte) []byte {
	for i := range octetsPerLine {
		if i%octetsPerGroup == 0 {
			dst = append(dst, ' ')
		}
		if i >= len(line) {
			dst = append(dst, "   "...)
			continue
		}
		dst = append(dst, ' ')
		dst = appendHexOctet(dst, line[i])
	}
	return dst
}

func appendCharacters(dst, line []byte) []byte {
	for _, c := range line {
		if !isPrintableASCII(c) {
			c = '.'
		}
		dst = append(dst, c)
	}
	return dst
}
