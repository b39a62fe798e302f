package stream

import "github.com/tpktdump/tpktdump/reassembly"

// A Pool keeps this many remnants, with buffers of up to this size, for the next PDUs that span segments.
const (
	maxSpareRemnants = 8
	maxSpareCapacity = 16 << 10
)

// Pool is the memory that the Cutters of one analyzer share.
type Pool struct {
	held, limit int
	search      *search // a spare one
	remnants    []*remnant
}

// remnant is what a Cutter keeps between chunks. One at the edge of a PDU has none.
type remnant struct {
	held     []byte           // the start of a PDU
	last     reassembly.Chunk // the one that brought the last of it, without its Data
	search   *search          // set while the place of the next header is not known
	reserved int
}

// NewPool returns a Pool that lets its Cutters hold so many octets together.
func NewPool(limit int) Pool { return Pool{limit: limit} }

// Reserve counts octets that are held, or frees them if negative.
func (p *Pool) Reserve(octets int) { p.held += octets }

// Full reports whether more is held than the limit allows.
func (p *Pool) Full() bool { return p.held > p.limit }

func (p *Pool) getRemnant() *remnant {
	last := len(p.remnants) - 1
	if last < 0 {
		return new(remnant)
	}
	r := p.remnants[last]
	p.remnants = p.remnants[:last]
	return r
}

func (p *Pool) putRemnant(r *remnant) {
	if cap(r.held) <= maxSpareCapacity && len(p.remnants) < maxSpareRemnants {
		*r = remnant{held: r.held[:0]}
		p.remnants = append(p.remnants, r)
	}
}

func (p *Pool) getSearch() *search {
	s := p.search
	p.search = nil
	if s == nil {
		return new(search)
	}
	*s = search{octets: s.octets[:0], segments: s.segments[:0], candidates: s.candidates[:0]}
	return s
}
