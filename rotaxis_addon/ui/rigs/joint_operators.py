"""Operators that make, change and remove hinges."""

from bpy.props import BoolProperty, EnumProperty, StringProperty
from bpy.types import Context, Event, Object

from ...core.errors import RotaxisError, warn
from ...core.geometry import Axis
from ...core.wording import degrees, quoted
from ...scene.contact.free_swing import StuckError, limits_by_contact
from ...scene.editability import is_local
from ...scene.hierarchy import with_descendants
from ...scene.joints.survey import active_hinge
from ...scene.joints.upkeep import repair
from ...scene.records.joint_record import is_hinge, is_socket, mount_of, socket_of
from ...scene.records.relation_record import mechanism_of
from ...scene.relations.following import mend_mechanism
from ...scene.rigs.joint_by_hand import make_hinge_by_hand
from ...scene.rigs.joint_views import Hinge
from ...scene.what_counts import chosen_objects
from ..operators.base import Operator, Status, an_axis, object_mode, selected_objects
from ..overlay.stuck_spot import show_spot
from ..settings import axis_of, settings_of, store_axis

NO_HINGE = "Select a hinge, or a part that is on one"


def the_hinge() -> Hinge:
    """Give the active hinge, or refuse."""
    obj = active_hinge()
    if obj is None:
        raise RotaxisError(NO_HINGE)
    return Hinge(obj)


def a_hinge(context: Context) -> str:
    return "" if active_hinge() else NO_HINGE


def _named_mount(context: Context, name: str) -> Object | None:
    if name and name not in context.scene.objects:
        raise RotaxisError(f'There is no object "{name}" to mount on: choose another')
    return context.scene.objects.get(name)


class MakesHinge(Operator):
    """The properties and the redo panel of the operators that make a hinge."""

    name: StringProperty(name="Name", options={"SKIP_SAVE"})
    mount: StringProperty(
        name="Mount",
        description="The object that the hinge follows; if empty, the parts' shared parent",
        options={"SKIP_SAVE"},
    )
    guess: BoolProperty(
        description="Guess the mount, the name and the way that it opens, as for a click",
        options={"HIDDEN", "SKIP_SAVE"},
    )

    def make_hinge(self, context: Context, axis: Axis, angle: float = 0.0) -> str:
        """Hinge the selection, and fill in what was guessed. Returns the message."""
        parts = chosen_objects()
        if parts and not self.guess and not self.name:
            first = next((obj for obj in parts if not is_hinge(obj)), parts[0])
            self.name = f"{first.name} Hinge"
        # A mount that the user has cleared in the redo panel is set, and is not guessed again.
        guess_mount = self.guess and not self.properties.is_property_set("mount")
        mount = _named_mount(context, self.mount)
        hinge, message = make_hinge_by_hand(
            parts, axis, angle, self.name, guess_mount, mount, guess_sense=self.guess
        )
        self.name = self.name or hinge.object.name
        if guess_mount and hinge.mount is not None:
            self.mount = hinge.mount.name
        if context.mode.startswith("EDIT"):
            warn("Make Hinge takes whole objects. For some faces of a mesh, use Hinge Bone")
        return message

    def draw_hinge(self, context: Context) -> None:
        self.layout.use_property_split = True
        self.layout.prop(self, "name")
        self.layout.prop_search(self, "mount", context.scene, "objects")


class ROTAXIS_OT_add_hinge(MakesHinge):
    """Put the selected objects on a hinge along the axis, to animate them with one angle"""

    bl_idname = "rotaxis.add_hinge"
    bl_label = "Make Hinge"
    needs = (selected_objects, an_axis)

    def invoke(self, context: Context, event: Event) -> Status:
        self.fill_in(guess=True)
        return super().invoke(context, event)

    def run(self, context: Context) -> str:
        return self.make_hinge(context, axis_of(settings_of(context)))

    def draw(self, context: Context) -> None:
        self.draw_hinge(context)


class ROTAXIS_OT_mount_hinge(Operator):
    """Choose the object that the hinge follows. Nothing moves, and its keys and limits stay"""

    bl_idname = "rotaxis.mount_hinge"
    bl_label = "Mount Hinge"
    needs = (a_hinge,)

    mount: StringProperty(
        name="Mount",
        description="The object that the hinge follows; if empty, none",
        options={"SKIP_SAVE"},
    )

    def invoke(self, context: Context, event: Event) -> Status:
        hinge = active_hinge()
        mount = hinge and mount_of(hinge)
        self.fill_in(mount=mount.name if mount else "")
        return context.window_manager.invoke_props_dialog(self)

    def run(self, context: Context) -> None:
        the_hinge().mount = _named_mount(context, self.mount)

    def draw(self, context: Context) -> None:
        self.layout.prop_search(self, "mount", context.scene, "objects")


class ROTAXIS_OT_set_hinge_axis(Operator):
    """Move the hinge onto the panel's axis. The parts' rest pose, the keys and the limits stay"""

    bl_idname = "rotaxis.set_hinge_axis"
    bl_label = "Move Hinge to Axis"
    needs = (a_hinge, an_axis)

    def run(self, context: Context) -> None:
        the_hinge().axis = axis_of(settings_of(context))


class ROTAXIS_OT_limit_hinge(Operator):
    """Set the hinge's limits to where its parts touch something"""

    bl_idname = "rotaxis.limit_hinge"
    bl_label = "Limits from Contact"
    needs = (a_hinge,)

    def run(self, context: Context) -> str:
        hinge = the_hinge()
        try:
            back, forth = limits_by_contact([hinge.object], hinge.axis)
        except StuckError as error:
            show_spot(error.spot)
            raise
        low, high = hinge.angle + back, hinge.angle + forth
        hinge.limits = low, high
        return f"It swings from {degrees(low)} to {degrees(high)}"


class ROTAXIS_OT_select_hinge(Operator):
    """Select the hinge with all that it carries or is linked to, ready to move or duplicate"""

    bl_idname = "rotaxis.select_hinge"
    bl_label = "Select Hinge"
    needs = (object_mode, a_hinge)

    def run(self, context: Context) -> None:
        hinge = the_hinge().object
        hinges = mechanism_of(hinge)
        family = set(with_descendants(hinges)) | {socket_of(each) or each for each in hinges}
        objects = context.view_layer.objects
        for obj in objects:
            if obj in family and (is_hinge(obj) or is_socket(obj)):
                obj.hide_set(False)  # A hidden Empty cannot be selected, nor so be duplicated.
            obj.select_set(obj in family)
            if obj == hinge:
                objects.active = obj
        left_out = sorted(obj.name for obj in family if obj.users_scene and not obj.select_get())
        if left_out:
            warn(f"{quoted(left_out)} could not be selected: show it, or a copy will lack it")


class ROTAXIS_OT_axis_from_hinge(Operator):
    """Take the hinge's axis, where it is now"""

    bl_idname = "rotaxis.axis_from_hinge"
    bl_label = "Use Hinge as Axis"
    needs = (a_hinge,)

    def run(self, context: Context) -> None:
        store_axis(settings_of(context), the_hinge().axis)


class ROTAXIS_OT_remove_hinge(Operator):
    """Remove the hinge, and give its parts back their former parents"""

    bl_idname = "rotaxis.remove_hinge"
    bl_label = "Remove Hinge"
    needs = (a_hinge,)

    pose: EnumProperty(
        name="Leave Parts",
        items=(
            ("REST", "At the Rest Pose", "Where they are at an angle of 0"),
            ("CURRENT", "At the Current Pose", "Where they are now"),
        ),
    )

    def run(self, context: Context) -> None:
        the_hinge().remove(keep_pose=self.pose == "CURRENT")


class ROTAXIS_OT_repair_hinge(Operator):
    """Mend a hinge whose Empty was altered, or a link whose pivot was moved"""

    bl_idname = "rotaxis.repair_hinge"
    bl_label = "Repair Hinge"
    needs = (a_hinge,)

    axis: EnumProperty(
        name="Axis",
        items=(
            ("ORIGINAL", "Put the Axis Back", "As it was made. For after Apply Transform"),
            ("CURRENT", "Keep the New Axis", "Where the Empty is now. For after turning it"),
        ),
    )

    def run(self, context: Context) -> None:
        obj = the_hinge().object
        if not is_local(obj):
            raise RotaxisError(f'"{obj.name}" is from a library: repair it there, or make it local')
        repair(obj, keep_axis=self.axis == "CURRENT")
        mend_mechanism(obj)


classes = (
    ROTAXIS_OT_repair_hinge,
    ROTAXIS_OT_add_hinge,
    ROTAXIS_OT_mount_hinge,
    ROTAXIS_OT_set_hinge_axis,
    ROTAXIS_OT_limit_hinge,
    ROTAXIS_OT_select_hinge,
    ROTAXIS_OT_axis_from_hinge,
    ROTAXIS_OT_remove_hinge,
)
