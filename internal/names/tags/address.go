package tags

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"
)

// Limits of an S7 address.
const (
	maxBlock  = 1<<16 - 1
	maxOffset = 1<<21 - 1
)

// areas holds the English and German mnemonics. V is the memory of a LOGO! or S7-200, which is reached as DB1.
var areas = map[string]Address{
	"I": {Area: Inputs}, "E": {Area: Inputs},
	"Q": {Area: Outputs}, "A": {Area: Outputs},
	"M":  {Area: Flags},
	"PI": {Area: PeripheralInputs}, "PE": {Area: PeripheralInputs},
	"PQ": {Area: PeripheralOutputs}, "PA": {Area: PeripheralOutputs},
	"V": {Area: DataBlock, DB: 1},
	"T": {Area: Timers},
	"C": {Area: Counters}, "Z": {Area: Counters},
}

// widths holds the type that each letter in an address implies.
var widths = map[string]Type{"": Bool, "X": Bool, "B": Byte, "W": Word, "D": DWord}

// pattern compiles an expression when it is first needed, so that a run without tags starts sooner.
func pattern(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}

// The patterns are for text in capitals, with no spaces. A spreadsheet may have turned the point into a comma.
var (
	operandPattern = pattern(`^(?:DB(?P<block>\d+)[.,]D[BI]|(?P<area>P[IEQA]|[IEQAMVTCZ]))` +
		`(?P<width>[XBWD]?)(?P<offset>\d+)(?:[.,](?P<bit>\d+))?(?P<direct>:P)?$`)
	// blockPattern matches what a symbol table has besides values.
	blockPattern = pattern(`^(OB|FB|FC|DB|SFB|SFC|SDB|UDT|VAT)\d+$`)
)

// errNoValue says that a line is in order, but names a block or the like.
var errNoValue = errors.New("not a value")

// operand is an address with the width that its notation gives.
type operand struct {
	Address
	width Type
}

func normalizeAddress(text string) string {
	text = strings.ToUpper(strings.Join(strings.Fields(text), ""))
	return strings.TrimPrefix(strings.TrimPrefix(text, "P#"), "%")
}

// looksLikeAddress reports whether a cell can be in the column of addresses.
func looksLikeAddress(text string) bool {
	normal := normalizeAddress(text)
	return operandPattern().MatchString(normal) || blockPattern().MatchString(normal)
}

func parseOperand(text string) (operand, error) {
	normal := normalizeAddress(text)
	if blockPattern().MatchString(normal) {
		return operand{}, errNoValue
	}
	match := operandPattern().FindStringSubmatch(normal)
	if match == nil {
		return operand{}, fmt.Errorf("%q is no address such as DB7.DBW14, MD20 or I0.3", text)
	}
	part := func(name string) string { return match[operandPattern().SubexpIndex(name)] }

	o := operand{Address: areas[part("area")], width: widths[part("width")]}
	if part("block") != "" {
		block, err := numberUpTo(part("block"), maxBlock)
		if err != nil {
			return o, fmt.Errorf("the block in %q %w", text, err)
		}
		o.Address = Address{Area: DataBlock, DB: block}
	}
	if part("direct") != "" {
		o.Area = peripheralOf(o.Area)
	}
	offset, err := numberUpTo(part("offset"), maxOffset)
	if err != nil {
		return o, fmt.Errorf("the offset in %q %w", text, err)
	}
	if err := o.place(offset, part("bit")); err != nil {
		return o, fmt.Errorf("%q %w", text, err)
	}
	return o, nil
}

func peripheralOf(area Area) Area {
	switch area {
	case Inputs:
		return PeripheralInputs
	case Outputs:
		return PeripheralOutputs
	default:
		return area
	}
}

// place sets the operand's position in its area. bit may be empty.
func (o *operand) place(offset int, bit string) error {
	if o.Area == Timers || o.Area == Counters {
		if o.width != Bool || bit != "" {
			return errors.New("has more than the number of a timer or counter")
		}
		o.Bit = offset * BitsPerTimer
		o.width = Counter
		if o.Area == Timers {
			o.width = Timer
		}
		return nil
	}
	o.Bit = 8 * offset
	if bit == "" {
		if o.width == Bool {
			o.width = Unknown // an offset alone, as in M20, leaves it to the type
		}
		return nil
	}
	number, err := numberUpTo(bit, 7)
	if err != nil {
		return fmt.Errorf("has a bit that %w", err)
	}
	if number != 0 && o.width != Bool {
		return errors.New("has both a size and a bit")
	}
	o.Bit += number
	return nil
}

func numberUpTo(digits string, limit int) (int, error) {
	n, err := strconv.Atoi(digits)
	if err != nil || n > limit {
		return 0, fmt.Errorf("is above %d", limit)
	}
	return n, nil
}
