package capture

import (
	"fmt"
	"math"
	"math/bits"

	"github.com/tpktdump/tpktdump/reassembly"
)

// The layout of the body of an interface block, which starts with the link type.
const (
	interfaceSnapLengthAt = 4
	interfaceFields       = 8
)

// pcapngInterface is what frames need from the block that describes their interface.
type pcapngInterface struct {
	link           reassembly.LinkType
	snapLength     uint32
	label          *Interface
	ticksPerSecond uint64
	offset         int64 // seconds to add to every time
	// Below plainTicks, a time is simply the ticks times tick.
	plainTicks uint64
	tick       uint64
}

func (r *pcapngReader) readInterface(size uint32) error {
	body, err := r.readBody(size, interfaceFields)
	if err != nil {
		return err
	}
	if len(r.interfaces) == maxInterfaces {
		return fmt.Errorf("a section has more than %d interfaces, which is the limit", maxInterfaces)
	}
	described := pcapngInterface{
		link:           reassembly.LinkType(r.order.uint16(body)),
		snapLength:     r.order.uint32(body[interfaceSnapLengthAt:]),
		label:          &Interface{},
		ticksPerSecond: second / microsecond,
	}
	options := optionScanner{rest: body[interfaceFields:], order: r.order}
	for options.scan() {
		r.addToLabel(described.label, &options)
		if err := described.setClock(&options); err != nil {
			return err
		}
	}
	if options.overran {
		return damaged("an option runs past the end of its interface block")
	}
	if second%described.ticksPerSecond == 0 && described.offset == 0 {
		described.plainTicks = lastSecond * described.ticksPerSecond
		described.tick = second / described.ticksPerSecond
	}
	r.interfaces = append(r.interfaces, described)
	return nil
}

// addToLabel keeps an option if it is text about the interface, and there is room for it.
func (r *pcapngReader) addToLabel(label *Interface, option *optionScanner) {
	text := option.text()
	if len(text) == 0 || r.labelSize+len(text) > maxAnnotation {
		return
	}
	switch option.code {
	case nameOption:
		label.Name = string(text)
	case descriptionOption:
		label.Description = string(text)
	case commentOption:
		label.Comments = append(label.Comments, string(text))
	default:
		return
	}
	r.labelSize += len(text)
}

// setClock applies an option if it is about time stamps.
func (i *pcapngInterface) setClock(option *optionScanner) error {
	switch {
	case option.code == resolutionOption && len(option.value) == 1:
		i.ticksPerSecond = ticksPerSecond(option.value[0])
		if i.ticksPerSecond == 0 {
			return damaged("time resolution %#02x does not fit in 64 bits", option.value[0])
		}
	case option.code == offsetOption && len(option.value) == 8:
		i.offset = int64(option.order.uint64(option.value))
	}
	return nil
}

// ticksPerSecond decodes if_tsresol. It returns 0 for one that overflows.
func ticksPerSecond(resolution byte) uint64 {
	const (
		powerOfTwo    = 0x80 // or else of ten
		maxPowerOfTen = 19
	)
	exponent := resolution &^ powerOfTwo
	if resolution&powerOfTwo != 0 {
		return 1 << exponent
	}
	if exponent > maxPowerOfTen {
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

// scale is the slow path of nanoseconds.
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
