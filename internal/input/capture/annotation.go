package capture

import "slices"

// maxAnnotation is how many octets of names and comments are kept: of the
// interfaces of one section, and of the comments of all files.
const maxAnnotation = 256 << 10

// Annotation is what a capture says about a frame, beside its octets.
type Annotation struct {
	// Interface is nil in every format but pcapng. The frames of one interface share it.
	Interface *Interface
	Comments  [][]byte
}

// Interface is what a pcapng file calls an interface.
type Interface struct {
	Name        string
	Description string
	Comments    []string
}

// Annotation describes the frame that Next gave last. Its comments are valid until the next call of Next.
func (f *Files) Annotation() Annotation {
	in := f.only
	if f.merge.given != nil {
		in = f.merge.given.input
	}
	if in == nil {
		return Annotation{}
	}
	if reader, ok := in.frames.(*pcapngReader); ok {
		return reader.annotation()
	}
	return Annotation{}
}

// Comments returns the comments on whole files that have been met so far, each
// once. After the first frame it has those at the start of every file.
func (f *Files) Comments() []string { return slices.Clone(f.shared.comments.list) }

// fileComments collects distinct comments. Rotated files all have the same.
type fileComments struct {
	list []string
	seen map[string]bool
	size int
}

func (c *fileComments) add(comment []byte) {
	if c.seen[string(comment)] || c.size+len(comment) > maxAnnotation {
		return
	}
	if c.seen == nil {
		c.seen = map[string]bool{}
	}
	c.seen[string(comment)] = true
	c.list = append(c.list, string(comment))
	c.size += len(comment)
}
