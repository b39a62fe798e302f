package tags

// Type is an elementary data type of STEP 7.
type Type uint8

// The types.
const (
	Unknown Type = iota
	Bool
	Byte
	Word
	DWord
	LWord
	SInt
	Int
	DInt
	LInt
	USInt
	UInt
	UDInt
	ULInt
	Real
	LReal
	Char
	WChar
	String
	WString
	Date
	TimeOfDay
	LTimeOfDay
	Time
	LTime
	S5Time
	DateAndTime
	LDT
	DTL
	Counter
	Timer
)

// types gives each type's name, and its size in octets. A BOOL has none, and a string's depends on its length.
var types = [...]struct {
	name string
	size int
}{
	Bool: {"BOOL", 0},
	Byte: {"BYTE", 1}, Word: {"WORD", 2}, DWord: {"DWORD", 4}, LWord: {"LWORD", 8},
	SInt: {"SINT", 1}, Int: {"INT", 2}, DInt: {"DINT", 4}, LInt: {"LINT", 8},
	USInt: {"USINT", 1}, UInt: {"UINT", 2}, UDInt: {"UDINT", 4}, ULInt: {"ULINT", 8},
	Real: {"REAL", 4}, LReal: {"LREAL", 8},
	Char: {"CHAR", 1}, WChar: {"WCHAR", 2}, String: {"STRING", 0}, WString: {"WSTRING", 0},
	Date: {"DATE", 2}, TimeOfDay: {"TOD", 4}, LTimeOfDay: {"LTOD", 8},
	Time: {"TIME", 4}, LTime: {"LTIME", 8}, S5Time: {"S5TIME", 2},
	DateAndTime: {"DATE_AND_TIME", 8}, LDT: {"LDT", 8}, DTL: {"DTL", 12},
	Counter: {"COUNTER", 2}, Timer: {"TIMER", 2},
}

// String returns STEP 7's name for the type, or "" for Unknown.
func (t Type) String() string { return types[t].name }

// Size returns the octets in a value, or 0 for a BOOL, a string and Unknown.
func (t Type) Size() int { return types[t].size }
