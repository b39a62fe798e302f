package diagnose

import "github.com/tpktdump/tpktdump/dissect/internal/proto"

func cotpWording(proto.Facts) layer { return nil }
