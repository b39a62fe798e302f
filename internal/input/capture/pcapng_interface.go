package capture

import (
	"math"
	"math/bits"

	"github.com/tpktdump/tpktdump/reassembly"
)

// The options of an interface block that matter here.
const (
	endOfOptions     = 0
	resolutionOption = 9
	offsetOption     = 14
)

// lastSecond, in the year 2242, is the latest time given to a frame. It leaves
// room to add timeouts to an int64 of nanoseconds.
const lastSecond = 1 << 33

// pcapngInterface is what frames need from the block that describes their interface.
type pcapngInterface struct {
	link           reassembly.LinkType
	snapLength     uint32
	ticksPerSecond uint64
	offset         int64 // seconds to add to every time
	// Below plainTicks, a time is simply the ticks times tick.
	plainTicks, tick uint64
}

func parseInterface(body []byte, order byteOrder) (pcapngInterface, error) {
	if len(body) < 8 {
		return pcapngInterface{}, errShortBlock
	}
	i := pcapngInterface{
		link:           reassembly.LinkType(order.uint16(body)),
		snapLength:     order.uint32(body[4:]),
		ticksPerSecond: second / microsecond,
	}
	for options := body[8:]; len(options) >= 4 && order.uint16(options) != endOfOptions; {
		code, length, value := order.uint16(options), order.uint16(options[2:]), options[4:]
		switch {
		case int(length) > len(value):
			return i, damaged("an option runs past the end of its interface block")
		case code == resolutionOption && length == 1:
			if i.ticksPerSecond = ticksPerSecond(value[0]); i.ticksPerSecond == 0 {
				return i, damaged("time resolution %#02x does not fit in 64 bits", value[0])
			}
		case code == offsetOption && length == 8:
			i.offset = int64(order.uint64(value))
		}
		options = value[padded(uint32(length)):] // the body is padded too
	}
	if second%i.ticksPerSecond == 0 && i.offset == 0 {
		i.plainTicks, i.tick = lastSecond*i.ticksPerSecond, second/i.ticksPerSecond
	}
	return i, nil
}

// ticksPerSecond decodes if_tsresol: a power of 2 if the top bit is set, or
// else of 10. It returns 0 for one that overflows.
func ticksPerSecond(resolution byte) uint64 {
	exponent := resolution & 0x7f
	if resolution != exponent {
		return 1 << exponent
	}
	if exponent > 19 {
		return 0
	}
	ticks := uint64(1)
	for range exponent {
		ticks *= 10
	}
	return ticks
}

// nanoseconds converts a time stamp, and holds it between 1970 and lastSecond.
func (i *pcapngInterface) nanoseconds(ticks uint64) int64 {
	if ticks < i.plainTicks {
		return int64(ticks * i.tick)
	}
	return i.scale(ticks)
}

func (i *pcapngInterface) scale(ticks uint64) int64 {
	const half = math.MaxInt64 / 2 // two such numbers cannot overflow
	seconds := int64(min(ticks/i.ticksPerSecond, half)) + min(i.offset, half)
	if seconds < 0 {
		return 0
	}
	high, low := bits.Mul64(ticks%i.ticksPerSecond, second)
	fraction, _ := bits.Div64(high, low, i.ticksPerSecond)
	return min(seconds, lastSecond)*second + int64(fraction)
}
