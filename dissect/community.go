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
	tuple := make([]byte, 2, 40) // starts with the seed
	tuple = append(append(tuple, low.IP.AsSlice()...), high.IP.AsSlice()...)
	if ends.TCP {
		tuple = binary.BigEndian.AppendUint16(binary.BigEndian.AppendUint16(append(tuple, ipTCP, 0), low.Port), high.Port)
	} else {
		tuple = append(tuple, ipTransport, 0)
	}
	sum := sha1.Sum(tuple)
	return "1:" + base64.StdEncoding.EncodeToString(sum[:])
}
