package proto

import "github.com/tpktdump/tpktdump/dissect/record"

// MaxMessage is the most octets that are held to join one TSDU or X.25 message.
const MaxMessage = 1 << 20

// MessageRules holds the finding that Message raises.
var MessageRules Rules

var messageTooLong = MessageRules.Define(record.Note, "limit.message", "",
	"A TSDU or X.25 message is too long to be held, or too many are unfinished. Its PDUs and its length are still reported, but its payload is not decoded.",
	"None is needed if such messages are expected. Otherwise the sender never marks the end of its message.")

// Message joins the parts of a TSDU or an X.25 M-bit sequence. The zero value is empty.
type Message struct {
	held    []byte
	length  int64
	dropped bool // past a limit: counted, but not held
	torn    bool // a part is missing from the capture
}

// Add adds a part. After the last one it returns the message and its length,
// and starts anew. The message is nil if it could not be held, and valid until
// the next PDU. The length is -1 before the last part, and if a part was lost.
func (m *Message) Add(out *Out, part []byte, last bool) (whole []byte, length int64) {
	if last && m.length == 0 && !m.torn {
		return part, int64(len(part))
	}
	m.length += int64(len(part))
	if !m.dropped && !m.torn {
		m.hold(out, part)
	}
	if !last {
		return nil, -1
	}
	whole = m.held
	length = m.length
	if m.torn {
		length = -1
	}
	m.Reset(out.Flow.Memory)
	return whole, length
}

func (m *Message) hold(out *Out, part []byte) {
	budget := out.Flow.Memory
	needed := len(m.held) + len(part)
	if needed > MaxMessage || !budget.Take(len(part)) {
		out.Report(messageTooLong, "a message of %d octets so far is too much to hold, so its payload will not be decoded", m.length)
		m.release(budget)
		m.dropped = true
		return
	}
	if m.held == nil {
		m.held = budget.messages.Get()
	}
	if needed > cap(m.held) {
		// The small steps of append would leave too much garbage.
		larger := make([]byte, 0, min(2*needed, MaxMessage))
		m.held = append(larger, m.held...)
	}
	m.held = append(m.held, part...)
}

// Unfinished reports whether parts wait for the last one.
func (m *Message) Unfinished() bool { return m.length > 0 }

// Tear says that a part is missing, so that the message under way is not reported as whole.
func (m *Message) Tear(budget *Budget) {
	m.release(budget)
	m.torn = true
}

// Reset drops what the message holds.
func (m *Message) Reset(budget *Budget) {
	m.release(budget)
	*m = Message{}
}

func (m *Message) release(budget *Budget) {
	budget.Return(len(m.held))
	budget.messages.Retire(m.held)
	m.held = nil
}
