package link

import "github.com/google/gopacket"

// VLANTagSize counts a tag's own field and the type after it.
const VLANTagSize = 4

// VLANMask picks the id out of a tag.
const VLANMask = 0x0fff

// The sizes of tags that tell nothing of use, without the type fields around them.
const (
	shortTagSize = 4
	longTagSize  = 6
)

func (w *Walker) vlan(link framing) Result {
	tag := &w.headers.tag
	header := w.take(VLANTagSize)
	if header == nil || tag.DecodeFromBytes(header, gopacket.NilDecodeFeedback) != nil {
		return Damaged
	}
	w.enterVLAN(tag.VLANIdentifier)
	return w.etherType(uint16(tag.Type), link)
}

func (w *Walker) enterVLAN(id uint16) {
	w.VLAN = id
	w.enterNetwork(uint32(id))
}

// plainTag steps over a tag. Where it serves redundancy, as in HSR, both copies
// of a frame are passed on.
func (w *Walker) plainTag(size int, link framing) Result {
	w.skip(size)
	return w.nextType(link)
}

// aristaTag steps over the timestamp that an Arista switch adds to mirrored frames.
func (w *Walker) aristaTag(link framing) Result {
	const (
		headerSize = 4
		formatAt   = 3
		formatMask = 0xf0
		format48   = 0x20 // the other format has 64 bits
	)
	header := w.take(headerSize)
	if header == nil {
		return Damaged
	}
	if header[formatAt]&formatMask == format48 {
		return w.plainTag(48/8, link)
	}
	return w.plainTag(64/8, link)
}

// macsec reads a frame that is signed but not encrypted (IEEE 802.1AE §9).
func (w *Walker) macsec(link framing) Result {
	const (
		tagSize     = 6
		channelSize = 8
		hasChannel  = 0x20
		isEncrypted = 0x08
	)
	tag := w.take(tagSize)
	if tag == nil {
		return Damaged
	}
	control := tag[0]
	if control&isEncrypted != 0 {
		return w.encrypted(LayerEther, etherMACsec)
	}
	if control&hasChannel != 0 {
		w.skip(channelSize)
	}
	return w.nextType(link)
}

// switchTagged reads Ethernet with the tag that a switch chip puts before the type.
func (w *Walker) switchTagged() Result {
	addresses := w.take(EtherTypeAt)
	if addresses == nil {
		return Damaged
	}
	w.setMACs(addresses[SrcMACAt:], addresses[DstMACAt:])
	return w.plainTag(shortTagSize, onLAN)
}

// backbone reads the service tag of IEEE 802.1ah.
func (w *Walker) backbone() Result {
	const tagSize, serviceMask = 4, 0xffffff
	tag := w.take(tagSize)
	if tag == nil {
		return Damaged
	}
	w.enterNetwork(be32(tag) & serviceMask)
	return w.ethernet()
}

// trill reads RFC 6325 §3.
func (w *Walker) trill() Result {
	const headerSize, optionsShift, optionsMask = 6, 6, 0x1f
	header := w.take(headerSize)
	if header == nil {
		return Damaged
	}
	optionWords := int(be16(header) >> optionsShift & optionsMask)
	w.skip(optionWords * wordSize)
	return w.ethernet()
}

func (w *Walker) fabricPath() Result {
	const tagSize = 2
	w.skip(tagSize)
	return w.ethernet()
}

// isISL knows Cisco's trunk header from before IEEE 802.1Q, when it holds Ethernet.
func isISL(frame []byte) bool {
	const prefixSize, typeAt = 5, 5
	if len(frame) <= typeAt || frame[typeAt]>>4 != 0 {
		return false
	}
	prefix := string(frame[:prefixSize])
	return prefix == "\x01\x00\x0c\x00\x00" || prefix == "\x03\x00\x0c\x00\x00"
}

func (w *Walker) isl() Result {
	const headerSize, vlanAt = 26, 20
	header := w.take(headerSize)
	if header == nil {
		return Damaged
	}
	w.enterVLAN(be16(header[vlanAt:]) >> 1)
	return w.ethernet()
}
