package filter

import (
	"errors"
	"regexp"
	"strconv"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// cut is one range of a slice. A negative offset counts from the end.
type cut struct {
	first  int
	length int // 0 if last gives the end
	last   int
}

// cuts are the ranges of a slice, whose octets are joined.
type cuts []cut

var (
	cutSyntax = regexp.MustCompile(`^(-?\w+)?(?:([:-])(-?\w+)?)?$`)
	errCut    = errors.New("a slice is [offset], [offset:length], [first-last], [:length] or [offset:], and is not empty")
)

func parseCuts(text string) (cuts, error) {
	var all cuts
	for part := range strings.SplitSeq(text, ",") {
		c, ok := parseCut(strings.Join(strings.Fields(part), ""))
		if !ok {
			return nil, errCut
		}
		all = append(all, c)
	}
	return all, nil
}

func parseCut(text string) (cut, bool) {
	parts := cutSyntax.FindStringSubmatch(text)
	if parts == nil || text == "" {
		return cut{}, false
	}
	before := parts[1]
	separator := parts[2]
	after := parts[3]
	first, firstOK := parseOffset(before)
	second, secondOK := parseOffset(after)
	switch {
	case !firstOK || !secondOK:
		return cut{}, false
	case separator == "":
		return cut{first: first, length: 1}, true
	case separator == "-":
		complete := before != "" && after != ""
		fromSameEnd := (first < 0) == (second < 0)
		backwards := fromSameEnd && second < first
		return cut{first: first, last: second}, complete && !backwards
	case after == "":
		return cut{first: first, last: -1}, true
	default:
		return cut{first: first, length: second}, second > 0
	}
}

// parseOffset takes "" as 0. It keeps to 30 bits, so that sums fit any int.
func parseOffset(text string) (int, bool) {
	n, err := strconv.ParseInt(text, 0, 30)
	return int(n), err == nil || text == ""
}

// of returns the range, if it lies within the octets.
func (c cut) of(octets []byte) ([]byte, bool) {
	start := c.first
	end := c.last + 1
	if c.first < 0 {
		start += len(octets)
	}
	if c.length > 0 {
		end = start + c.length
	} else if c.last < 0 {
		end += len(octets)
	}
	if start < 0 || start >= end || end > len(octets) {
		return nil, false
	}
	return octets[start:end:end], true
}

func (c cuts) apply(v record.Scalar) (record.Scalar, bool) {
	joined, ok := c[0].of(v.Bytes)
	for i := 1; ok && i < len(c); i++ {
		var more []byte
		more, ok = c[i].of(v.Bytes)
		joined = append(joined, more...) // a range has no spare capacity, so the record is not written to
	}
	return record.Scalar{Bytes: joined}, ok
}
