// Package output turns records into text, trees, tables, JSON and CSV.
// Everything appends to a buffer, so that any goroutine can format and one can write.
package output

import "github.com/tpktdump/tpktdump/dissect/record"

// Format prints records in one way. It keeps caches, so only one goroutine at a time may use it.
type Format interface {
	// Append adds the record's lines, or nothing for a kind that the format leaves out.
	Append(dst []byte, r *record.Record) []byte
}

// Headed is a Format whose output starts with column names.
type Headed interface {
	AppendHeader(dst []byte) []byte
}

// inside returns the values within the Object or List at values[0], and those after it.
func inside(values []record.Value) (inner, rest []record.Value) {
	end := 1 + values[0].Num
	return values[1:end], values[end:]
}

func isContainer(f *record.Field) bool { return f.Type == record.Object || f.Type == record.List }

// explanation returns the NAME_text value that follows values[0], if there is one.
func explanation(values []record.Value) *record.Value {
	if len(values) > 1 && values[1].Field == values[0].Field.Explained {
		return &values[1]
	}
	return nil
}

// appendSpaces adds count spaces, or none if that is negative.
func appendSpaces(dst []byte, count int) []byte {
	for range count {
		dst = append(dst, ' ')
	}
	return dst
}

// appendRemark adds text from the wire in parentheses, after a space.
func appendRemark(dst, text []byte) []byte {
	dst = append(dst, " ("...)
	dst = AppendEscaped(dst, text)
	return append(dst, ')')
}
