package pipeline

import "io"

// outlet is where the text goes. It keeps the first error, and writes nothing after that.
type outlet struct {
	to  io.Writer
	err error
}

func (o *outlet) write(text []byte) {
	if o.err == nil && len(text) > 0 {
		_, o.err = o.to.Write(text)
	}
}

const (
	// gatherSize is the most that is gathered for one write.
	gatherSize = 128 << 10
	// largeText is worth a write of its own, which spares the copy.
	largeText = 16 << 10
)

// gatherer joins short texts into large writes. Each worker has its own, which stays in its core's cache.
type gatherer struct {
	out  *outlet
	text []byte
}

func (g *gatherer) add(text []byte) {
	if len(text) >= largeText {
		g.flush()
		g.out.write(text)
		return
	}
	if g.text == nil {
		g.text = make([]byte, 0, gatherSize+largeText)
	}
	g.text = append(g.text, text...)
	if len(g.text) >= gatherSize {
		g.flush()
	}
}

func (g *gatherer) flush() {
	g.out.write(g.text)
	g.text = g.text[:0]
}
