package diagnose

import "github.com/tpktdump/tpktdump/dissect/internal/proto"

func x25Wording(proto.Facts) layer { return nil }
