package link

import "bytes"

// The layout of an IEEE 802.11 data frame.
const (
	wifiHeaderSize = 24
	wifiAddress1At = 4
	wifiAddress2At = 10
	wifiAddress3At = 16
	wifiSequenceAt = 22
	wifiAddress4At = 24

	// In the first octet.
	wifiTypeMask = 0x0f // with the version
	wifiTypeData = 0x08
	wifiNoData   = 0x40
	wifiHasQoS   = 0x80

	// In the flags.
	wifiToDS          = 0x01
	wifiFromDS        = 0x02
	wifiMoreFragments = 0x04
	wifiProtected     = 0x40
	wifiHasHTControl  = 0x80

	wifiFragmentMask = 0x0f
	wifiQoSSize      = 2
	wifiAggregate    = 0x80 // in the QoS field
	wifiHTSize       = 4
)

// wifiControl holds the two octets with which a frame starts.
type wifiControl struct{ kind, flags byte }

const wifiControlSize = 2

func wifiControlOf(frame []byte) wifiControl { return wifiControl{kind: frame[0], flags: frame[1]} }

func (c wifiControl) isData() bool {
	return c.kind&wifiTypeMask == wifiTypeData && c.kind&wifiNoData == 0
}

// layout returns the size of a data frame's header, and the place of its QoS field or 0.
func (c wifiControl) layout() (size, qosAt int) {
	flags := c.flags
	size = wifiHeaderSize
	if flags&wifiToDS != 0 && flags&wifiFromDS != 0 {
		size += macSize
	}
	if c.kind&wifiHasQoS == 0 {
		return size, 0
	}
	if flags&wifiHasHTControl != 0 {
		return size + wifiQoSSize + wifiHTSize, size
	}
	return size + wifiQoSSize, size
}

func startsWithLLC(body []byte) bool {
	return bytes.HasPrefix(body, []byte{sapSNAP, sapSNAP, unnumberedInformation}) ||
		bytes.HasPrefix(body, []byte{sapOSI, sapOSI, unnumberedInformation})
}

func looksLikeWiFi(frame []byte) bool {
	if len(frame) < wifiHeaderSize || !wifiControlOf(frame).isData() {
		return false
	}
	size, _ := wifiControlOf(frame).layout()
	return size < len(frame) && startsWithLLC(frame[size:])
}

func (w *Walker) wifi() Result {
	if len(w.Payload) < wifiControlSize {
		return Damaged
	}
	return w.wifiWith(wifiControlOf(w.Payload))
}

// swappedWiFi reads a frame whose first two octets are swapped, as Cisco's access points tunnel it.
func (w *Walker) swappedWiFi() Result {
	if len(w.Payload) < wifiControlSize {
		return Damaged
	}
	return w.wifiWith(wifiControl{kind: w.Payload[1], flags: w.Payload[0]})
}

func (w *Walker) wifiWith(control wifiControl) Result {
	if !control.isData() {
		return w.unread(LayerLink, uint16(wireless))
	}
	size, qosAt := control.layout()
	header := w.take(size)
	if header == nil {
		return Damaged
	}
	w.setWiFiMACs(header, control.flags)
	// Some drivers pad the header to whole words.
	padding := roundUp(size, wordSize) - size
	if !startsWithLLC(w.Payload) && len(w.Payload) > padding && startsWithLLC(w.Payload[padding:]) {
		w.skip(padding)
	}
	flags := control.flags
	isFragment := flags&wifiMoreFragments != 0 || header[wifiSequenceAt]&wifiFragmentMask != 0
	switch {
	case flags&wifiProtected != 0 && !startsWithLLC(w.Payload): // Windows decrypts, and leaves the flag
		return w.encrypted(LayerLink, uint16(wireless))
	case isFragment:
		return w.unread(LayerLink, uint16(wireless))
	case qosAt != 0 && header[qosAt]&wifiAggregate != 0:
		return w.ethernet() // the first subframe has the header of IEEE 802.3
	default:
		return w.llc(onLAN)
	}
}

// setWiFiMACs takes the addresses of the two hosts, not those of the access points between them.
func (w *Walker) setWiFiMACs(header []byte, flags byte) {
	switch flags & (wifiToDS | wifiFromDS) {
	case wifiToDS:
		w.setMACs(header[wifiAddress2At:], header[wifiAddress3At:])
	case wifiFromDS:
		w.setMACs(header[wifiAddress3At:], header[wifiAddress1At:])
	case wifiToDS | wifiFromDS:
		w.setMACs(header[wifiAddress4At:], header[wifiAddress3At:])
	default:
		w.setMACs(header[wifiAddress2At:], header[wifiAddress1At:])
	}
}

func (w *Walker) radiotap() Result {
	const lengthAt, fixedSize = 2, 8
	if len(w.Payload) < fixedSize {
		return Damaged
	}
	header := w.take(int(le16(w.Payload[lengthAt:])))
	if len(header) < fixedSize || failedRadioCheck(header) {
		return Damaged
	}
	return w.wifi()
}

// failedRadioCheck reports whether a radiotap header says that the frame's checksum was bad.
func failedRadioCheck(header []byte) bool {
	const (
		bitmapAt    = 4
		hasTimer    = 1 << 0
		hasFlags    = 1 << 1
		moreBitmaps = 1 << 31
		timerSize   = 8
		badChecksum = 0x40
	)
	present := le32(header[bitmapAt:])
	at := bitmapAt + wordSize
	for bitmap := present; bitmap&moreBitmaps != 0 && at+wordSize <= len(header); at += wordSize {
		bitmap = le32(header[at:])
	}
	if present&hasTimer != 0 {
		at = roundUp(at, timerSize) + timerSize
	}
	return present&hasFlags != 0 && at < len(header) && header[at]&badChecksum != 0
}

// prism steps over a header of fixed size. Some drivers write an AVS header under its link type.
func (w *Walker) prism() Result {
	const headerSize, avsMagic = 144, "\x80\x21\x10"
	if bytes.HasPrefix(w.Payload, []byte(avsMagic)) {
		return w.avs()
	}
	w.skip(headerSize)
	return w.wifi()
}

func (w *Walker) avs() Result {
	const lengthAt, fixedSize = 4, 8
	if len(w.Payload) < fixedSize {
		return Damaged
	}
	if w.take(int(be32(w.Payload[lengthAt:]))) == nil {
		return Damaged
	}
	return w.wifi()
}
