package capture

import (
	"errors"
	"io"
	"time"

	"github.com/tpktdump/tpktdump/reassembly"
)

// The layout of the header of a Network Monitor 2 file, which is little-endian.
const (
	netmonMagic       = "GMBU"
	netmonMinorAt     = 4
	netmonMajorAt     = 5
	netmonMediumAt    = 6
	netmonStartAt     = 8 // a Windows SYSTEMTIME
	netmonTableAt     = 24
	netmonTableSizeAt = 28
	netmonHeaderEnd   = 32
	netmonFirstRecord = 128

	netmonTableEntry = 4 // the offset of a record
)

// The layout of a record: a header, the frame, and a trailer.
const (
	netmonElapsedAt    = 0 // microseconds since the start
	netmonWireLengthAt = 8
	netmonCapturedAt   = 12
	netmonRecordHeader = 16

	netmonUTCAt = 6 // in the trailer, after the medium and a process index
)

// netmonTrailers has the size of a record's trailer in versions 2.0 to 2.3.
var netmonTrailers = [...]int{0, 2, 6, 15}

var errNoFrameTable = errors.New("the capture is cut short: its frame table is missing")

// netmonReader reads the format of Microsoft Network Monitor 2 and 3. A table at
// the end of the file says where the records are.
type netmonReader struct {
	sequence
	in   *window
	file io.ReaderAt
	// table is nil if the file ends before it does. Then the records are taken to follow one another.
	table      *window
	recordsEnd int64

	trailerSize    int
	medium         uint16 // for records with no trailer
	start          int64
	reportedMedium bool
}

// isNetmon2 checks the version after the magic number, and consumes nothing.
func isNetmon2(in *window) bool { return in.has(netmonMajorAt+1) && in.unread()[netmonMajorAt] == 2 }

func openNetmon(in *window, frames sequence) (frameReader, error) {
	if !in.has(netmonHeaderEnd) {
		return nil, inHeader("Network Monitor", in.ended())
	}
	file := frames.input.randomAccess()
	if !isNetmon2(in) || file == nil {
		return nil, notRead("a Network Monitor capture of another version than 2", editcap, frames.input.path)
	}
	header := in.take(netmonHeaderEnd)
	r := &netmonReader{
		sequence:    frames,
		in:          in,
		file:        file,
		trailerSize: netmonTrailers[min(int(header[netmonMinorAt]), len(netmonTrailers)-1)],
		medium:      littleEndian.uint16(header[netmonMediumAt:]),
		start:       systemTime(header[netmonStartAt:]),
		recordsEnd:  frames.input.size,
	}
	tableAt := int64(littleEndian.uint32(header[netmonTableAt:]))
	tableSize := int64(littleEndian.uint32(header[netmonTableSizeAt:]))
	if tableAt == 0 { // the capture was never stopped
		return r, nil
	}
	r.recordsEnd = min(r.recordsEnd, tableAt)
	if tableAt+tableSize <= frames.input.size {
		r.table = newWindow(io.NewSectionReader(file, tableAt, tableSize), smallBuffer)
	}
	return r, nil
}

// systemTime reads a Windows SYSTEMTIME. It is local time of an unknown zone, and is taken as UTC.
func systemTime(octets []byte) int64 {
	const year, month, day, hour, minute, seconds, milliseconds = 0, 1, 3, 4, 5, 6, 7 // 2 is the day of the week
	field := func(index int) int { return int(littleEndian.uint16(octets[2*index:])) }
	start := time.Date(field(year), time.Month(field(month)), field(day), field(hour), field(minute), field(seconds), 0, time.UTC)
	return min(max(start.Unix(), 0), lastSecond)*second + int64(field(milliseconds))*int64(time.Millisecond)
}

// fileTime converts a Windows FILETIME, which counts 100 ns since 1601.
func fileTime(ticks uint64) int64 {
	const tick = 100
	const ticksUntil1970 = 11_644_473_600 * second / tick
	since1970 := max(ticks, ticksUntil1970) - ticksUntil1970
	return int64(min(since1970, lastSecond*second/tick)) * tick
}

func (r *netmonReader) next(frame *reassembly.Frame) error {
	for {
		record, err := r.readRecord()
		if err != nil {
			return err
		}
		dataEnd := len(record) - r.trailerSize
		trailer := record[dataEnd:]
		medium := r.medium
		if len(trailer) > 0 {
			medium = littleEndian.uint16(trailer)
		}
		link, isFrame := r.linkOf(medium)
		if !isFrame {
			continue
		}
		data := record[netmonRecordHeader:dataEnd:dataEnd]
		wireLength := littleEndian.uint32(record[netmonWireLengthAt:])
		if medium == netmonWiFi {
			radioHeader := radioHeaderSize(data)
			data = data[radioHeader:]
			wireLength -= min(wireLength, uint32(radioHeader))
		}
		r.deliver(frame, r.timeOf(record, trailer), link, data, wireLength)
		return nil
	}
}

func (r *netmonReader) readRecord() ([]byte, error) {
	if err := r.findRecord(); err != nil {
		return nil, err
	}
	if !r.in.has(netmonRecordHeader) {
		return nil, r.cutShort()
	}
	captured := littleEndian.uint32(r.in.unread()[netmonCapturedAt:])
	if captured > maxFrame {
		return nil, frameTooLong(captured)
	}
	if captured == 0 && r.table == nil {
		return nil, errNoFrameTable
	}
	size := netmonRecordHeader + int(captured) + r.trailerSize
	if !r.in.has(size) {
		return nil, r.cutShort()
	}
	return r.in.take(size), nil
}

// findRecord moves to the start of the next record.
func (r *netmonReader) findRecord() error {
	offset := max(r.in.position(), netmonFirstRecord)
	if r.table != nil {
		r.table.begin()
		if !r.table.has(netmonTableEntry) {
			return r.table.ended()
		}
		offset = int64(littleEndian.uint32(r.table.take(netmonTableEntry)))
	}
	r.in.seek(r.file, offset)
	r.in.begin()
	if r.table == nil && offset >= r.recordsEnd {
		return errNoFrameTable
	}
	return nil
}

// cutShort explains why a record that should be there is not.
func (r *netmonReader) cutShort() error {
	if errors.Is(r.in.err, io.EOF) {
		return errCutShort
	}
	return r.in.err
}

func (r *netmonReader) timeOf(record, trailer []byte) int64 {
	if len(trailer) > netmonUTCAt {
		return fileTime(littleEndian.uint64(trailer[netmonUTCAt:]))
	}
	const lastMicrosecond = lastSecond * second / microsecond
	elapsed := int64(littleEndian.uint64(record[netmonElapsedAt:])) // it can be negative
	since1970 := r.start/microsecond + min(elapsed, lastMicrosecond)
	return min(max(since1970, 0), lastMicrosecond) * microsecond
}
