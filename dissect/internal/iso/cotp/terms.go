package cotp

import "github.com/tpktdump/tpktdump/dissect/internal/iso/tpdu"

// terms is what a CR proposes or a CC chooses.
type terms struct {
	// size is the larger of the TPDU size and the preferred size, or 0 if it names neither.
	size         uint32
	class        int8
	options      byte // the bits beside the class
	additional   byte // the additional option selection
	alternatives classSet
	// privateCode is that of its first parameter that ISO 8073 does not define, or 0.
	privateCode   byte
	hasAdditional bool
	checksummed   bool
	seen          bool // whole and well formed
}

// classSet has a bit for each class.
type classSet uint8

func classes(members ...int8) (set classSet) {
	for _, class := range members {
		set |= 1 << class
	}
	return set
}

func (s classSet) has(class int8) bool { return s&classes(class) != 0 }

// Sizes of a TPDU (RFC 905 §13.3.4 b). On TCP the default is all that a TPKT holds.
const (
	defaultSize    = 128
	largestISOSize = 8192
	largestSize    = 1 << 30
)

func termsOf(t *tpdu.TPDU) terms {
	read := terms{
		size:          uint32(min(max(t.Size(), t.PreferredSize()), largestSize)),
		class:         int8(t.Class),
		options:       t.Options,
		additional:    byte(t.Value(tpdu.OptionsCode)),
		hasAdditional: t.Has(tpdu.OptionsCode),
		checksummed:   t.Has(tpdu.ChecksumCode),
		seen:          t.Fault == tpdu.NoFault,
	}
	read.privateCode, _ = t.FirstUndefined()
	for _, octet := range t.Parameter(tpdu.AlternativesCode) {
		read.alternatives |= classes(int8(tpdu.AlternativeClass(octet)))
	}
	if t.Class > tpdu.HighestClass {
		read.seen = false
		read.class = UnknownClass
	}
	return read
}

func (t *terms) extended() bool { return t.options&tpdu.ExtendedBit != 0 }

func (t *terms) withoutFlowControl() bool { return t.options&tpdu.NoFlowControlBit != 0 }

// lacksNeededFlowControl reports whether class 2 does without flow control, but has an option that needs it.
func (t *terms) lacksNeededFlowControl() bool {
	return t.withoutFlowControl() && (t.extended() || t.wantsExpedited(false))
}

// allows reports whether a responder may choose a class (RFC 905 table 3).
func (t *terms) allows(class int8) bool {
	offered := t.alternatives | classes(t.class)
	if t.class >= 3 {
		offered |= classes(2)
	}
	if offered.has(1) {
		offered |= classes(0)
	}
	return class <= t.class && offered.has(class)
}

// validAlternatives returns the classes that a CR may offer beside its own (RFC 905 table 3).
func (t *terms) validAlternatives() classSet {
	if t.class == 2 {
		return classes(0, 2)
	}
	return classes(t.class+1) - 1
}

// wantsExpedited reports whether the terms allow EDs. With no option parameter
// they do (RFC 905 §13.3.4 f), unless byDefault is false.
func (t *terms) wantsExpedited(byDefault bool) bool {
	if !t.hasAdditional {
		return byDefault
	}
	return t.additional&tpdu.ExpeditedBit != 0
}

func (c *connection) expeditedAgreed() bool {
	byDefault := c.class != 0 // RFC 1006 §5
	return c.proposal.wantsExpedited(byDefault) && c.choice.wantsExpedited(byDefault)
}

// agreedOn reports whether the CR and the CC both have a bit of the additional options.
func (c *connection) agreedOn(bit byte) bool {
	return c.proposal.additional&c.choice.additional&bit != 0
}

// checksumWaived reports whether either end has asked to do without checksums.
func (c *connection) checksumWaived() bool {
	return (c.proposal.additional|c.choice.additional)&tpdu.NoChecksumBit != 0
}

func (c *connection) checksumAgreed() bool {
	return c.class == 4 && c.choice.checksummed && !c.checksumWaived()
}

// privateParameterAgreed reports whether the CC repeats a private parameter of the CR (RFC 1008 §9.1),
// or may do so for all that was captured.
func (c *connection) privateParameterAgreed() bool {
	mayRepeatIt := c.choice.privateCode == c.proposal.privateCode || !c.proposal.seen
	return c.choice.privateCode != 0 && mayRepeatIt
}

// flowControlled reports whether credit limits the DTs.
func (c *connection) flowControlled() bool {
	return c.class > 2 || c.class == 2 && !c.choice.withoutFlowControl()
}

// format returns the agreed format of DTs.
func (c *connection) format() tpdu.Format {
	switch {
	case c.class < 2:
		return tpdu.Short
	case c.choice.extended():
		return tpdu.Extended
	}
	return tpdu.Normal
}

// agreedSize returns the TPDU size that the CC names, or 0. A preferred size
// counts only if both ends know the parameter, and the CC then says so.
func (s *Session) agreedSize(c *connection) int {
	if !c.choice.seen || s.carrier == RFC983 || s.isPasted() {
		return 0
	}
	return int(c.choice.size)
}
