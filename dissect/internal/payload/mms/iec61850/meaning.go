package iec61850

import (
	"bytes"
	"sync"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/ber"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/data"
	"github.com/tpktdump/tpktdump/internal/names/mmstype"
)

// Context is what is known of a value that has no parts.
type Context struct {
	Name []byte
	// Words comes from the value's type, and may be nil.
	Words map[int64]string
	// Following holds the components that follow the value in its structure.
	Following []byte
	// Alone is set if the value is a whole variable.
	Alone bool
	// TASE2 is set if the two ends speak TASE.2.
	TASE2 bool
}

// AppendMeaning appends what a value means, if it is more than a number or a string. text must be empty.
func AppendMeaning(text []byte, value ber.Element, c *Context) []byte {
	switch data.KindOf(value) {
	case mmstype.BitString:
		return appendBitsMeaning(text, value.Content, c)
	case mmstype.Integer, mmstype.Unsigned:
		if c.Words != nil {
			n, _ := ber.Int(value.Content)
			return append(text, c.Words[n]...)
		}
		return append(text, ber.NameOf(enumerationOf(c.Name), ber.Code(value.Content))...)
	case mmstype.UTCTime:
		return append(text, data.UTCTime(value.Content).ClockFault()...)
	}
	return text
}

// The enumerations of IEC 61850-7-3 and -7-4.
var (
	originatorNames = []string{
		"not-supported", "bay-control", "station-control", "remote-control",
		"automatic-bay", "automatic-station", "automatic-remote", "maintenance", "process",
	}
	controlModelNames = []string{
		"status-only", "direct-with-normal-security", "sbo-with-normal-security",
		"direct-with-enhanced-security", "sbo-with-enhanced-security",
	}
	behaviourNames = []string{1: "on", "on-blocked", "test", "test/blocked", "off"}
	healthNames    = []string{1: "ok", "warning", "alarm"}
)

func enumerationOf(name []byte) []string {
	last := LastComponent(name)
	if len(last) == 0 {
		return nil
	}
	parent := LastComponent(bytes.TrimSuffix(name[:len(name)-len(last)], []byte("$")))
	switch string(last) {
	case "orCat":
		return originatorNames
	case "ctlModel":
		return controlModelNames
	case "AddCause":
		return AddCauseNames
	case "Error":
		if string(parent) == LastApplErrorName {
			return ControlErrorNames
		}
	case "stVal":
		return statusEnumerationOf(parent)
	}
	return nil
}

func statusEnumerationOf(object []byte) []string {
	switch string(object) {
	case "Mod", "Beh":
		return behaviourNames
	case "Health", "PhyHealth", "EEHealth":
		return healthNames
	}
	return nil
}

// The sizes of bit strings.
const (
	positionBits   = 2
	qualityBits    = 13
	tase2FlagsBits = 8
)

var (
	checkNames     = []string{"synchrocheck", "interlock-check"}
	conditionNames = []string{"interval-time-out", "integrity-time-out", "object-change", "operator-request", "other-external-event"}
)

func appendBitsMeaning(text []byte, value ber.Bits, c *Context) []byte {
	if c.Words != nil && value.Len() == positionBits {
		return append(text, c.Words[int64(value.Pair(0))]...)
	}
	last := LastComponent(c.Name)
	switch string(last) {
	case "TrgOps":
		return value.AppendNames(text, ReasonNames)
	case "OptFlds":
		return value.AppendNames(text, OptionNames)
	case "Check":
		return value.AppendNames(text, checkNames)
	case "DSConditionsRequested", "DSConditions_Detected":
		return value.AppendNames(text, conditionNames)
	case "q", "subQ":
		return appendQuality(text, value)
	}

	switch {
	case c.TASE2 && value.Len() == tase2FlagsBits:
		return append(text, tase2FlagsText(value, c.Alone)...)
	case !c.TASE2 && value.Len() == qualityBits:
		return appendQuality(text, value) // no other string has that size
	case value.Len() == positionBits && isStatus(last, c.Following):
		return append(text, mmstype.Positions[int64(value.Pair(0))]...)
	}
	return text
}

// isStatus goes by the name of a component or, where that is not known, by the quality that follows it.
func isStatus(component, following []byte) bool {
	if string(component) == "stVal" || string(component) == "subVal" {
		return true
	}
	var p ber.Parser
	first := p.First(following)
	return data.KindOf(first) == mmstype.BitString && ber.Bits(first.Content).Len() == qualityBits
}

// The parts of a quality (IEC 61850-8-1 §8.2).
var (
	validityNames = []string{"good", "invalid", "reserved", "questionable"}
	qualityNames  = []string{
		2: "overflow", "out-of-range", "bad-reference", "oscillatory", "failure", "old-data", "inconsistent", "inaccurate",
		"substituted", "test", "operator-blocked",
	}
)

func appendQuality(text []byte, quality ber.Bits) []byte {
	if quality.Len() < positionBits {
		return text
	}
	text = append(text, validityNames[quality.Pair(0)]...)
	isPlain := len(quality) == 3 && quality[1] == 0 && quality[2] == 0 // as nearly all are
	if isPlain {
		return text
	}
	return quality.AppendNames(text, qualityNames)
}

// The parts of the flags of a TASE.2 point (IEC 60870-6-802).
var (
	stateNames         = []string{"between", "off/tripped", "on/closed", "state invalid"}
	tase2ValidityNames = []string{"valid", "held", "suspect", "not valid"}
	sourceNames        = []string{"telemetered", "calculated", "entered", "estimated"}
	tase2FlagNames     = []string{6: "abnormal", "time stamp invalid"}
)

// tase2Texts holds the words for each octet of flags: within a structure, and alone.
var tase2Texts = sync.OnceValue(func() *[256][2]string {
	var texts [256][2]string
	for octet := range texts {
		flags := ber.Bits{0, byte(octet)}
		texts[octet][0] = string(appendTASE2Flags(nil, flags, false))
		texts[octet][1] = string(appendTASE2Flags(nil, flags, true))
	}
	return &texts
})

func tase2FlagsText(flags ber.Bits, alone bool) string {
	texts := &tase2Texts()[flags[1]]
	if alone {
		return texts[1]
	}
	return texts[0]
}

// appendTASE2Flags tells the state only where it is surely one: other points leave its two bits clear.
func appendTASE2Flags(text []byte, flags ber.Bits, alone bool) []byte {
	const stateAt, validityAt, sourceAt = 0, 2, 4
	state := flags.Pair(stateAt)
	if alone || state != 0 {
		text = append(text, stateNames[state]...)
		text = append(text, ", "...)
	}
	text = append(text, tase2ValidityNames[flags.Pair(validityAt)]...)
	text = append(text, ", "...)
	text = append(text, sourceNames[flags.Pair(sourceAt)]...)
	return flags.AppendNames(text, tase2FlagNames)
}
