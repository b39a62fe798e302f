package dissect

import (
	"cmp"
	"crypto/sha1"
	"encoding/base64"
	"encoding/binary"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// IP protocol numbers.
const (
	ipTCP       = 6
	ipTransport = 29
)

// communityID returns version 1 of the Community ID with seed 0, or "" without IP.
func communityID(ends *record.Ends) string {
	low, high := &ends.Side[record.Client], &ends.Side[record.Server]
	if !low.IP.IsValid() {
		return ""
	}
	if cmp.Or(low.IP.Compare(high.IP), cmp.Compare(low.Port, high.Port)) > 0 {
		low, high = high, low
	}
	const seedSize, longestTuple, padding = 2, 40, 0
	tuple := make([]byte, seedSize, longestTuple)
	tuple = append(tuple, low.IP.AsSlice()...)
	tuple = append(tuple, high.IP.AsSlice()...)
	if ends.TCP {
		tuple = append(tuple, ipTCP, padding)
		tuple = binary.BigEndian.AppendUint16(tuple, low.Port)
		tuple = binary.BigEndian.AppendUint16(tuple, high.Port)
	} else {
		tuple = append(tuple, ipTransport, padding)
	}
	sum := sha1.Sum(tuple)
	const version, idSize = "1:", 30
	id := append(make([]byte, 0, idSize), version...)
	return string(base64.StdEncoding.AppendEncode(id, sum[:]))
}
