package pipeline

import "io"

const (
	// outletSize is the most that is gathered for one write.
	outletSize = 128 << 10
	// largeText is worth a write of its own, which spares the copy.
	largeText = 16 << 10
)

// outlet gathers short texts into large writes. It keeps the first error, and writes nothing after that.
type outlet struct {
	to       io.Writer
	gathered []byte
	err      error
}

func newOutlet(to io.Writer) *outlet {
	return &outlet{to: to, gathered: make([]byte, 0, outletSize+largeText)}
}

func (o *outlet) add(text []byte) {
	if len(text) >= largeText {
		o.flush()
		o.write(text)
		return
	}
	o.gathered = append(o.gathered, text...)
	if len(o.gathered) >= outletSize {
		o.flush()
	}
}

func (o *outlet) flush() {
	o.write(o.gathered)
	o.gathered = o.gathered[:0]
}

func (o *outlet) write(text []byte) {
	if o.err == nil && len(text) > 0 {
		_, o.err = o.to.Write(text)
	}
}
