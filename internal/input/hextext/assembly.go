package hextext

import (
	"bytes"
	"fmt"
	"strconv"
)

// assembly joins the rows of a dump, and checks each offset against the octets before it.
type assembly struct {
	littleEndian bool
	base         int   // of the offsets
	room         int   // for more octets
	pieces       Paste // a message for each time the offsets start again

	previous       row
	previousOctets []byte
	end            uint64 // the offset after those
	hadColumns     bool
	// ends holds the end for each indentation. Wireshark's Follow Stream
	// indents one direction, and counts each on its own.
	ends map[int]uint64
}

func (a *assembly) add(r row) error {
	offset, err := strconv.ParseUint(r.offset.digits, a.base, 63)
	if err != nil {
		return doubtful(r.offset.text)
	}
	octets, err := a.octetsOf(r)
	if err != nil {
		return err
	}
	if err := a.moveTo(offset, r); err != nil {
		return err
	}
	a.previous = r
	a.previousOctets = octets
	a.end = offset
	return a.extend(octets, 1, r)
}

// octetsOf decides where the hex of a row ends, and its text column begins.
func (a *assembly) octetsOf(r row) ([]byte, error) {
	octets, err := r.unconfirmed(a.littleEndian)
	confirmed := r.confirmed(a.littleEndian)
	if confirmed == nil {
		return octets, err
	}
	// Where the row before had no text column, "31 32 12" is three octets.
	isFirst := r.isZero() || a.pieces.isEmpty()
	if err != nil || a.hadColumns || isFirst {
		a.hadColumns = true
		return confirmed, nil
	}
	a.hadColumns = len(octets) > minOctets
	return octets, nil
}

// moveTo accounts for the step from the previous row's end to a row's offset.
func (a *assembly) moveTo(offset uint64, r row) error {
	width := uint64(len(a.previousOctets))
	indent := r.offset.start
	changesDirection := indent != a.previous.offset.start && offset == a.ends[indent]
	skipsWholeRows := offset > a.end && width > 0 && (offset-a.end)%width == 0
	givesSize := offset < a.end && len(r.groups) == 0
	switch {
	case a.pieces.isEmpty(), offset == 0, changesDirection:
		a.pieces.startMessage()
	case offset == a.end:
	case skipsWholeRows && r.followsRepeatMark:
		return a.extend(a.previousOctets, (offset-a.end)/width, r)
	case givesSize && a.isPadding(a.end-offset):
		a.pieces.shortenMessage(int(a.end - offset))
	default:
		return fmt.Errorf("offset %s does not follow from the %d octets at offset %s on line %d; something is missing or repeated",
			r.offset.text, width, a.previous.offset.text, a.previous.line.number)
	}
	return nil
}

// isPadding reports whether the previous row's last n octets only filled up its last group.
func (a *assembly) isPadding(n uint64) bool {
	octets := a.previousOctets
	if len(octets) == 0 {
		return false
	}
	groupSize := len(octets) / len(a.previous.groups)
	zeros := len(octets) - len(bytes.TrimRight(octets, "\x00"))
	return n < uint64(groupSize) && n <= uint64(zeros)
}

func (a *assembly) extend(octets []byte, times uint64, r row) error {
	size := uint64(len(octets)) * times
	if size > uint64(max(a.room, 0)) {
		return errTooLarge
	}
	a.pieces.extendMessage(bytes.Repeat(octets, int(times)))
	a.room -= int(size)
	a.end += size
	a.ends[r.offset.start] = a.end
	return nil
}
