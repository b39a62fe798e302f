package capture

import (
	"fmt"
	"io"

	"github.com/tpktdump/tpktdump/internal/input/hextext"
)

// ReadHex returns the octets in pasted hex text; name is for messages. With an
// error it also returns the octets before the line at fault.
func ReadHex(name string, r io.Reader) ([]byte, error) {
	raw, err := io.ReadAll(io.LimitReader(r, hextext.MaxSize+1))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", displayName(name), withoutPath(err))
	}
	if text, _ := hextext.Decode(raw[:min(len(raw), smallBuffer)]); !isText(text) {
		return nil, fmt.Errorf("%s: is binary, not hex text; read a capture without --hex, and raw octets through xxd", displayName(name))
	}
	octets, err := hextext.Parse(raw)
	if err != nil {
		err = fmt.Errorf("%s: %w", displayName(name), err)
	}
	return octets, err
}
