package extract

import (
	"fmt"
	"slices"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output"
)

// A frame has at most maxComments findings of maxCommentText octets; any more go on the next frame.
const (
	maxComments    = 100
	maxCommentText = 1 << 10
)

// comment is a finding, as text for one frame.
type comment struct {
	frame uint64
	text  string
}

func commentOn(r *record.Record) comment {
	text := fmt.Appendf(nil, "%s %s: ", r.Severity, r.Rule.ID)
	text = output.AppendEscaped(text, r.Text[:min(len(r.Text), maxCommentText)])
	if r.Rule.Ref != "" {
		text = fmt.Appendf(text, " (%s)", r.Rule.Ref)
	}
	return comment{frame: r.Frame, text: string(text)}
}

// size is roughly the memory that a comment takes.
func (c comment) size() int {
	const overhead = 48
	return overhead + len(c.text)
}

// textOn names the finding's own frame if it has to go on another: its own was
// not kept, or was written before the finding was known.
func (c comment) textOn(frame uint64) string {
	if frame == c.frame {
		return c.text
	}
	return fmt.Sprintf("%s [about frame %d of the original capture]", c.text, c.frame)
}

func (c comment) isAmong(texts [][]byte) bool {
	return slices.ContainsFunc(texts, func(text []byte) bool { return string(text) == c.text })
}

// commentQueue holds comments in the order of their frames.
type commentQueue []comment

func (q *commentQueue) insert(c comment) {
	at := len(*q)
	for at > 0 && (*q)[at-1].frame > c.frame {
		at--
	}
	*q = slices.Insert(*q, at, c)
}

// take removes and returns the comments for a frame, with any for earlier ones.
func (q *commentQueue) take(frame uint64) []comment {
	count := 0
	for count < min(len(*q), maxComments) && (*q)[count].frame <= frame {
		count++
	}
	taken := (*q)[:count]
	*q = (*q)[count:]
	return taken
}

func sizeOf(comments []comment) (size int) {
	for _, c := range comments {
		size += c.size()
	}
	return size
}
