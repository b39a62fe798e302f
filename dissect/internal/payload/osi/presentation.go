package osi

import "github.com/tpktdump/tpktdump/dissect/internal/payload/ber"

// The tags of the PPDUs (X.226 §8.2).
const (
	fullyEncodedTag = ber.Application + 1
	userAbortTag    = ber.Context + 0

	// In a CP or CPA.
	modeSelectorTag = ber.Context + 0
	modeValueTag    = ber.Context + 0
	normalModeTag   = ber.Context + 2

	// Among the parameters of normal mode.
	callingSelectorTag = ber.Context + 1
	calledSelectorTag  = ber.Context + 2
	contextResultsTag  = ber.Context + 5
	refusalReasonTag   = ber.Context + 10

	// In the result for one context.
	contextReasonTag = ber.Context + 2
	// In an ARP.
	abortReasonTag = ber.Context + 0

	// In a PDV-list or an EXTERNAL.
	singleTypeTag   = ber.Context + 0
	octetAlignedTag = ber.Context + 1
)

const x410Mode = 0

// encodedValue returns the value in a PDV-list or an EXTERNAL, as an ASN.1 type or as octets.
func encodedValue(p *ber.Parser, content []byte) ber.Element {
	for _, member := range p.Each(content) {
		if member.Tag == singleTypeTag || member.Tag == octetAlignedTag {
			return member
		}
	}
	return ber.Element{}
}

// presentationValues is a cursor over the values in fully encoded data.
type presentationValues struct {
	lists []byte
	// aligned holds the further values of a list that gives them as octets.
	aligned []byte
}

func (v *presentationValues) more() bool { return len(v.lists) > 0 || len(v.aligned) > 0 }

// next returns nil if the next list holds no value.
func (v *presentationValues) next(p *ber.Parser) []byte {
	if len(v.aligned) == 0 {
		list, rest := p.Next(v.lists)
		v.lists = rest
		if list.Tag != ber.Sequence {
			v.lists = nil
			return nil
		}
		value := encodedValue(p, list.Content)
		if value.Tag != octetAlignedTag {
			return value.Content
		}
		v.aligned = value.Content
	}

	var splitter ber.Parser // whoever reads the value finds its damage
	octets := v.aligned
	_, v.aligned = splitter.Next(octets)
	return octets[:len(octets)-len(v.aligned)]
}

// count returns how many values are left.
func (v presentationValues) count() int {
	var p ber.Parser
	count := 0
	for v.more() {
		v.next(&p)
		count++
	}
	return count
}

// ppdu is what the presentation layer says in an SPDU that opens or ends a
// connection. Each slice is the content of an element, or nil.
type ppdu struct {
	// x410 is set for X.400 (1984), which has no ACSE. x410Reason is why that refuses or aborts.
	x410       bool
	x410Reason []byte

	callingSelector, calledSelector []byte
	refusalReason                   []byte
	// contextReason is why the first presentation context that was turned down was so.
	contextReason []byte
	// byProvider is set for an abort by the presentation layer itself, for abortReason.
	byProvider  bool
	abortReason []byte

	// value is the first value of the user data.
	value []byte
}

// parse reads a CP, CPA, CPR, ARU or ARP, or the user data of a release.
func (d *ppdu) parse(p *ber.Parser, kind byte, octets []byte) {
	top := p.First(octets)
	isNo := kind == refuse || kind == abort
	var data []byte
	switch {
	case top.Tag == fullyEncodedTag:
		data = top.Content
	case top.Tag == ber.Set && isNo:
		d.x410Reason = p.Find(top.Content, rtseReasonTag)
	case top.Tag == ber.Set:
		mode := p.Find(p.Find(top.Content, modeSelectorTag), modeValueTag)
		d.x410 = ber.Code(mode) == x410Mode
		data = d.parseParameters(p, kind, p.Find(top.Content, normalModeTag))
	case top.Tag == ber.Sequence && kind == abort:
		data = p.Find(top.Content, fullyEncodedTag) // as some send a user's abort
		d.byProvider = data == nil
		d.abortReason = p.Find(top.Content, abortReasonTag)
	case top.Tag == ber.Sequence || top.Tag == userAbortTag:
		data = d.parseParameters(p, kind, top.Content)
	}
	values := presentationValues{lists: data}
	d.value = values.next(p)
}

// parseParameters returns the user data among the parameters of normal mode.
func (d *ppdu) parseParameters(p *ber.Parser, kind byte, parameters []byte) []byte {
	switch kind {
	case connect:
		d.callingSelector = p.Find(parameters, callingSelectorTag)
		d.calledSelector = p.Find(parameters, calledSelectorTag)
	case refuse:
		d.refusalReason = p.Find(parameters, refusalReasonTag)
		for _, result := range p.Each(p.Find(parameters, contextResultsTag)) {
			if d.contextReason == nil {
				d.contextReason = p.Find(result.Content, contextReasonTag)
			}
		}
	}
	return p.Find(parameters, fullyEncodedTag)
}
