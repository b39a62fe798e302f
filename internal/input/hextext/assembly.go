package hextext

import (
	"bytes"
	"fmt"
	"strconv"
)

// assembly joins rows, and checks each offset against the octets before it.
type assembly struct {
	*dump
	base, room int
	pieces     [][]byte

	previous   row
	last       []byte // the octets of previous
	end        uint64 // the offset after them
	hadColumns bool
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
	if err == nil {
		err = a.moveTo(offset, r)
	}
	if err != nil {
		return err
	}
	a.last, a.end = octets, offset
	return a.extend(octets, 1, r)
}

func (a *assembly) octetsOf(r row) ([]byte, error) {
	octets, err := r.unconfirmed(a.littleEndian)
	// Where the row before had no text column, "31 32 12" is three octets.
	if err != nil || a.hadColumns || r.isZero() || a.pieces == nil {
		if confirmed := r.confirmed(a.littleEndian); confirmed != nil {
			a.hadColumns = true
			return confirmed, nil
		}
	}
	a.hadColumns = a.hadColumns || r.confirmed(a.littleEndian) != nil && len(octets) > minOctets
	return octets, err
}

// moveTo accounts for the step from the previous row's end to a row's offset.
func (a *assembly) moveTo(offset uint64, r row) error {
	width := uint64(len(a.last))
	switch {
	case a.pieces == nil, offset == 0, r.offset.start != a.previous.offset.start && offset == a.ends[r.offset.start]:
		a.pieces = append(a.pieces, nil)
	case offset == a.end:
	case offset > a.end && width > 0 && (offset-a.end)%width == 0 && a.repeatsBetween(a.previous, r):
		return a.extend(a.last, (offset-a.end)/width, r)
	case offset < a.end && len(r.groups) == 0 && a.isPadding(a.end-offset):
		piece := &a.pieces[len(a.pieces)-1]
		*piece = (*piece)[:len(*piece)-int(a.end-offset)]
	default:
		return fmt.Errorf("offset %s does not follow from the %d octets at offset %s on line %d; something is missing or repeated",
			r.offset.text, width, a.previous.offset.text, a.previous.number+1)
	}
	return nil
}

// isPadding reports whether the previous row's last n octets only filled up its last group.
func (a *assembly) isPadding(n uint64) bool {
	return len(a.last) > 0 && n < uint64(len(a.last)/len(a.previous.groups)) && len(bytes.TrimRight(a.last, "\x00"))+int(n) <= len(a.last)
}

func (a *assembly) extend(octets []byte, times uint64, r row) error {
	size := uint64(len(octets)) * times
	if size > uint64(max(a.room, 0)) {
		return errTooLarge
	}
	piece := &a.pieces[len(a.pieces)-1]
	*piece = append(*piece, bytes.Repeat(octets, int(times))...)
	a.room -= int(size)
	a.end += size
	a.ends[r.offset.start] = a.end
	return nil
}
