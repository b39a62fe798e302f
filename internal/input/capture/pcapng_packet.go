package capture

import "github.com/tpktdump/tpktdump/reassembly"

// The layout of the body of an enhanced or obsolete packet block, and of a simple one.
const (
	packetTimeHighAt   = 4
	packetTimeLowAt    = 8
	packetCapturedAt   = 12
	packetWireLengthAt = 16
	packetFields       = 20

	simpleFields = 4 // the length on the wire
)

func (r *pcapngReader) readPacket(kind, size uint32, frame *reassembly.Frame) error {
	body, err := r.readBody(size, packetFields)
	if err != nil {
		return err
	}
	fields := (*[packetFields]byte)(body)
	id := r.order.uint32(fields[:])
	if kind == obsoleteBlock {
		id = uint32(r.order.uint16(fields[:]))
	}
	captured := r.order.uint32(fields[packetCapturedAt:])
	switch {
	case id >= uint32(len(r.interfaces)):
		return unknownInterface(id)
	case captured > uint32(len(body)-packetFields):
		return damaged("a block of %d octets claims to hold a frame of %d", size, captured)
	case captured > maxFrame:
		return frameTooLong(captured)
	}
	r.source = int(id)
	r.body = body
	r.dataEnd = packetFields + int(captured)

	source := &r.interfaces[id]
	ticks := uint64(r.order.uint32(fields[packetTimeHighAt:]))<<32 | uint64(r.order.uint32(fields[packetTimeLowAt:]))
	wireLength := r.order.uint32(fields[packetWireLengthAt:])
	time := source.nanoseconds(ticks)
	if r.atJoint {
		r.checkOrder(time)
	}
	r.deliver(frame, time, source.link, body[packetFields:r.dataEnd:r.dataEnd], wireLength)
	frame.Tap = uint16(id)
	return nil
}

// readSimplePacket reads a packet that has no time, and gives it that of the frame before.
func (r *pcapngReader) readSimplePacket(size uint32, frame *reassembly.Frame) error {
	body, err := r.readBody(size, simpleFields)
	if err != nil {
		return err
	}
	if len(r.interfaces) == 0 {
		return unknownInterface(0)
	}
	source := &r.interfaces[0]
	wireLength := r.order.uint32(body)
	data := body[simpleFields:]
	captured := min(wireLength, uint32(len(data)))
	if source.snapLength > 0 {
		captured = min(captured, source.snapLength)
	}
	if captured > maxFrame {
		return frameTooLong(captured)
	}
	r.source = 0
	r.body = nil // it has no options
	r.dataEnd = 0
	r.deliver(frame, r.lastTime, source.link, data[:captured:captured], wireLength)
	return nil
}

func unknownInterface(id uint32) error {
	return damaged("a frame is from interface %d, which its section does not describe", id)
}

// annotation parses the options of the last frame, which nothing else needs.
func (r *pcapngReader) annotation() Annotation {
	if r.source >= len(r.interfaces) {
		return Annotation{}
	}
	options := r.body[padded(uint32(r.dataEnd)):]
	return Annotation{Interface: r.interfaces[r.source].label, Comments: commentsIn(options, r.order)}
}
