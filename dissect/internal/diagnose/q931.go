package diagnose

import "github.com/tpktdump/tpktdump/dissect/internal/proto"

func q931Wording(proto.Facts) layer { return nil }
