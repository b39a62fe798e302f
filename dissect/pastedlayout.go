package dissect

// pastedLayout is how well one family reads the lines of a paste.
type pastedLayout struct {
	family   *pastedFamily
	messages uint64
	skipped  int  // octets in unknown pieces
	hasBare  bool // the lines are not just one stream
}

func (t *pastedText) layOut(family *pastedFamily) pastedLayout {
	layout := pastedLayout{family: family}
	for piece := range t.pieces(family) {
		isKnown := piece.kind != unknownPiece
		if isKnown && piece.kind != framedPiece {
			layout.hasBare = true
		}
		switch {
		case piece.isRepeat:
		case isKnown:
			layout.messages++
		default:
			layout.skipped += piece.end - piece.start
		}
	}
	return layout
}

// beatsStream guards against a stream that starts inside a PDU, and has lines that look like messages by chance.
func (l *pastedLayout) beatsStream(octets []byte) bool {
	if l.skipped == 0 {
		return true
	}
	_, streamPDUs := familyOfStream(octets)
	isMostlyKnown := 2*l.skipped <= len(octets)
	return streamPDUs == 0 || l.messages >= streamPDUs && isMostlyKnown
}
