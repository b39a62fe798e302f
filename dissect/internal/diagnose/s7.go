package diagnose

import "github.com/tpktdump/tpktdump/dissect/internal/proto"

func s7Wording(proto.Facts) layer { return nil }
