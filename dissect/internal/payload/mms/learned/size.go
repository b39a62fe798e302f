package learned

import (
	"unsafe"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
)

// EmptySize is what a pair of hosts holds before it has learned anything, and so takes from no budget.
const EmptySize = proto.LearnedOverhead + int(unsafe.Sizeof(memory{})) + rounding

// rounding is about what the allocator adds.
const rounding = 8
