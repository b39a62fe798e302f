package payload

import (
	"slices"
	"testing"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/contract"
)

// AddToList adds a line to the list of payloads until the test ends.
func AddToList(t *testing.T, protocol *contract.Protocol) {
	before := protocols
	protocols = append(slices.Clone(protocols), protocol)
	t.Cleanup(func() { protocols = before })
}
