"""Operators that change, select and remove joints."""

from bpy.props import BoolProperty, EnumProperty, StringProperty
from bpy.types import Context, Event, Object

from ...core.errors import RotaxisError, warn
from ...core.wording import amount, quoted
from ...scene.contact.free_swing import StuckError
from ...scene.hierarchy import with_descendants
from ...scene.joints.survey import active_joint, selected_joints
from ...scene.records.joint_record import is_rig_empty, kind_of, mount_of, socket_of
from ...scene.records.relation_record import mechanism_of
from ...scene.relations.machines import rig_joints
from ...scene.rigs.animating import to_key_for
from ...scene.rigs.contact_limits import limit_by_contact
from ...scene.rigs.hand_posing import pose_by_hand
from ...scene.rigs.joint_changes import repair_joint
from ...scene.rigs.joint_views import Hinge, Slider, view_of
from ..buttons import joint_drawn_alone
from ..operators.base import Operator, Status, an_axis, object_mode
from ..overlay.stuck_spot import show_spot
from ..settings import axis_of, settings_of, store_axis

NO_JOINT = "Select a hinge or a slider, or a part that is on one"


def the_joint() -> Hinge | Slider:
    """Give the active joint, or refuse."""
    obj = active_joint()
    if obj is None:
        raise RotaxisError(NO_JOINT)
    return view_of(obj)


def named_joint(context: Context, name: str) -> Hinge | Slider:
    """Give the joint whose Empty has this name, or with no name the active one."""
    if name and name not in context.scene.objects:
        raise RotaxisError(f'There is no joint "{name}": give the name of its Empty')
    return view_of(context.scene.objects[name]) if name else the_joint()


def a_joint(context: Context) -> str:
    return "" if active_joint() else NO_JOINT


def named_mount(context: Context, name: str) -> Object | None:
    if name and name not in context.scene.objects:
        raise RotaxisError(f'There is no object "{name}" to mount on: choose another')
    return context.scene.objects.get(name)


class ROTAXIS_OT_rest_joint(Operator):
    """Return the selected joints, or their whole rigs, to the rest pose"""

    bl_idname = "rotaxis.rest_joint"
    bl_label = "Back to Rest"
    needs = (a_joint,)

    whole_rig: BoolProperty(name="Whole Rig", options={"SKIP_SAVE"})

    def run(self, context: Context) -> None:
        joints = rig_joints(selected_joints()) if self.whole_rig else selected_joints()
        pose_by_hand(dict.fromkeys(to_key_for(joints), 0.0))


class ROTAXIS_OT_mount_hinge(Operator):
    """Choose the object that the joint rides on. Nothing moves, and its keys and limits stay"""

    bl_idname = "rotaxis.mount_hinge"
    bl_label = "Mount Joint"
    needs = (a_joint,)

    mount: StringProperty(
        name="Mount",
        description="The object that the joint rides on; if empty, none",
        options={"SKIP_SAVE"},
    )

    def invoke(self, context: Context, event: Event) -> Status:
        joint = active_joint()
        mount = joint and mount_of(joint)
        self.fill_in(mount=mount.name if mount else "")
        return context.window_manager.invoke_props_dialog(self)

    def run(self, context: Context) -> None:
        the_joint().mount = named_mount(context, self.mount)

    def draw(self, context: Context) -> None:
        self.layout.prop_search(self, "mount", context.scene, "objects")


class ROTAXIS_OT_set_hinge_axis(Operator):
    """Move the joint onto the panel's axis. The parts' rest pose, the keys and the limits stay"""

    bl_idname = "rotaxis.set_hinge_axis"
    bl_label = "Move Joint to Axis"
    needs = (a_joint, an_axis)

    def invoke(self, context: Context, event: Event) -> Status:
        if joint_drawn_alone(context) is None:
            return super().invoke(context, event)
        settings_of(context).show_preview = True  # Which also brings the axis back into view.
        self.report(
            {"WARNING"}, "The panel's axis is drawn now: press again to move the joint there"
        )
        return {"CANCELLED"}

    def run(self, context: Context) -> None:
        the_joint().axis = axis_of(settings_of(context))


class ROTAXIS_OT_limit_hinge(Operator):
    """Set the joint's limits to where its parts touch something"""

    bl_idname = "rotaxis.limit_hinge"
    bl_label = "Limits from Contact"
    needs = (a_joint,)

    def run(self, context: Context) -> str:
        joint = the_joint().object
        try:
            limits = limit_by_contact(joint)
        except StuckError as error:
            show_spot(error.spot)
            raise
        return "It moves from " + " to ".join(amount(kind_of(joint), end) for end in limits)


class ROTAXIS_OT_select_hinge(Operator):
    """Select the joint with all that it carries or is linked to, ready to move or duplicate"""

    bl_idname = "rotaxis.select_hinge"
    bl_label = "Select Joint"
    needs = (object_mode, a_joint)

    def run(self, context: Context) -> None:
        joint = the_joint().object
        joints = mechanism_of([joint])
        family = set(with_descendants(joints)) | {socket_of(each) or each for each in joints}
        objects = context.view_layer.objects
        for obj in objects:
            if obj in family and is_rig_empty(obj):
                obj.hide_set(False)  # A hidden Empty cannot be selected, nor so be duplicated.
            obj.select_set(obj in family)
            if obj == joint:
                objects.active = obj
        left_out = sorted(obj.name for obj in family if obj.users_scene and not obj.select_get())
        if left_out:
            warn(f"{quoted(left_out)} could not be selected: show it, or a copy will lack it")


class ROTAXIS_OT_axis_from_hinge(Operator):
    """Take the joint's axis, where it is now"""

    bl_idname = "rotaxis.axis_from_hinge"
    bl_label = "Use Joint as Axis"
    needs = (a_joint,)

    def run(self, context: Context) -> None:
        store_axis(settings_of(context), the_joint().axis)


class ROTAXIS_OT_remove_hinge(Operator):
    """Remove the joint, and give its parts back their former parents"""

    bl_idname = "rotaxis.remove_hinge"
    bl_label = "Remove Joint"
    needs = (a_joint,)

    pose: EnumProperty(
        name="Leave Parts",
        items=(
            ("REST", "At the Rest Pose", "Where they are at a value of 0"),
            ("CURRENT", "At the Current Pose", "Where they are now"),
        ),
    )

    def run(self, context: Context) -> None:
        the_joint().remove(keep_pose=self.pose == "CURRENT")


class ROTAXIS_OT_repair_hinge(Operator):
    """Mend a joint whose Empty was altered, or a link whose pivot was moved"""

    bl_idname = "rotaxis.repair_hinge"
    bl_label = "Repair Joint"
    needs = (a_joint,)

    axis: EnumProperty(
        name="Axis",
        items=(
            ("ORIGINAL", "Put the Axis Back", "As it was made. For after Apply Transform"),
            ("CURRENT", "Keep the New Axis", "Where the Empty is now. For after turning it"),
        ),
    )

    def run(self, context: Context) -> None:
        repair_joint(the_joint().object, keep_axis=self.axis == "CURRENT")


classes = (
    ROTAXIS_OT_repair_hinge,
    ROTAXIS_OT_rest_joint,
    ROTAXIS_OT_mount_hinge,
    ROTAXIS_OT_set_hinge_axis,
    ROTAXIS_OT_limit_hinge,
    ROTAXIS_OT_select_hinge,
    ROTAXIS_OT_axis_from_hinge,
    ROTAXIS_OT_remove_hinge,
)
