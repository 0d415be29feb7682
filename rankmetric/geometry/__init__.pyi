from ._counts import ball_intersection as ball_intersection
from ._counts import ball_volume as ball_volume
from ._counts import intersection_number as intersection_number
from ._counts import qkrawtchouk as qkrawtchouk
from ._counts import sphere_size as sphere_size
from ._graph import rank_graph as rank_graph
from ._scheme import intersection_array as intersection_array
