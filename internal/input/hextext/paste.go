package hextext

import "iter"

// Paste is the octets that texts spell, and how the texts group them.
type Paste struct {
	Octets []byte
	// ends has where each message ends in Octets. MaxSize keeps them small.
	ends []uint32
	// paragraphStart is where the current dump or paragraph begins in Octets.
	paragraphStart int
}

// Messages yields the octets of each line, dump or array in turn. One of them
// may be a whole message, or only a part of a stream.
func (p *Paste) Messages() iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		start := uint32(0)
		for _, end := range p.ends {
			if !yield(p.Octets[start:end:end]) {
				return
			}
			start = end
		}
	}
}

func (p *Paste) addMessage(octets []byte) {
	if len(octets) > 0 {
		p.startMessage()
		p.extendMessage(octets)
	}
}

func (p *Paste) isEmpty() bool { return len(p.ends) == 0 }

func (p *Paste) startMessage() { p.ends = append(p.ends, uint32(len(p.Octets))) }

func (p *Paste) extendMessage(octets []byte) {
	p.Octets = append(p.Octets, octets...)
	p.ends[len(p.ends)-1] = uint32(len(p.Octets))
}

func (p *Paste) shortenMessage(by int) {
	p.Octets = p.Octets[:len(p.Octets)-by]
	p.ends[len(p.ends)-1] = uint32(len(p.Octets))
}

// lastMessage returns nil if there is none.
func (p *Paste) lastMessage() []byte {
	if len(p.ends) < 2 {
		return p.Octets
	}
	return p.Octets[p.ends[len(p.ends)-2]:]
}

func (p *Paste) inParagraph() bool { return len(p.Octets) > p.paragraphStart }

// endParagraph closes a dump or a paragraph. If it is a whole packet, only its TCP payload stays.
func (p *Paste) endParagraph() {
	if payload, ok := tcpPayload(p.Octets[p.paragraphStart:]); ok {
		p.Octets = p.Octets[:p.paragraphStart]
		for len(p.ends) > 0 && int(p.ends[len(p.ends)-1]) > p.paragraphStart {
			p.ends = p.ends[:len(p.ends)-1]
		}
		p.addMessage(payload)
	}
	p.paragraphStart = len(p.Octets)
}
